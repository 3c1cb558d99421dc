namespace Gluelet.Aws;

/// <summary>A <see cref="JsonService"/>'s refusal of a call, or of one item in a batch.</summary>
internal sealed class ServiceErrorException(string code, string message, int status = 400) : Exception(message)
{
    public const string NotFound = "EntityNotFoundException";
    public const string AlreadyExists = "AlreadyExistsException";
    public const string ConcurrentModification = "ConcurrentModificationException";

    public string Code => code;

    public bool IsPassing =>
        status is 408 or 429 or 500 or 502 or 503 or 504
        || code
            is "ThrottlingException"
                or "TooManyRequestsException"
                or "InternalServiceException"
                or "OperationTimeoutException"
                or "ResourceNotReadyException"
                or ConcurrentModification
        || IsOutOfTime;

    public bool IsTooLarge => status == 413 || Message.Contains("Payload size", StringComparison.OrdinalIgnoreCase);

    /// <summary>The clock is wrong, or the process was frozen between signing and sending.</summary>
    private bool IsOutOfTime =>
        code == "InvalidSignatureException"
        && (Message.Contains("Signature expired") || Message.Contains("Signature not yet current"));

    public GlueletException Explain(JsonService service, string operation, CallSubject subject)
    {
        string advice = code switch
        {
            "AccessDeniedException" => $" Allow {service.Name}:{operation} on {subject.Resources}.",
            _ when IsOutOfTime => " Set this machine's clock.",
            "UnrecognizedClientException" or "InvalidSignatureException" or "ExpiredTokenException" =>
                " Renew the credentials, or check AWS_PROFILE.",
            _ => IsPassing ? " Run it again later." : "",
        };
        return new(
            Printable.Escape($"{subject.Title}: {operation} failed with {code}: {Message.TrimEnd('.')}.{advice}"),
            this
        );
    }
}
