namespace Gluelet.Aws;

/// <summary>A service that speaks AWS's JSON protocol.</summary>
/// <param name="Name">As in its host names and in IAM's actions.</param>
/// <param name="Id">As in the variable of its endpoint.</param>
/// <param name="Target">What a request puts before its operation.</param>
internal sealed record JsonService(string Name, string Id, string Target)
{
    public static JsonService Glue { get; } = new("glue", "Glue", "AWSGlue");

    public static JsonService SecretsManager { get; } = new("secretsmanager", "Secrets Manager", "secretsmanager");

    public static JsonService Kms { get; } = new("kms", "KMS", "TrentService");

    public string AddressFor(AwsAccount account) =>
        account.Endpoint
        ?? $"https://{Name}{(account.UsesFips ? "-fips" : "")}.{account.Region.SystemName}.{account.Region.PartitionDnsSuffix}/";
}

/// <summary>What a call is about, for messages.</summary>
/// <param name="Resources">What a role must be allowed the call on.</param>
internal sealed record CallSubject(string Title, string Resources);
