using Amazon;
using Amazon.Runtime;
using Amazon.Runtime.Credentials;

namespace Gluelet.Aws;

/// <summary>The credentials, region and endpoint of one service, from the SDK's usual variables and profiles.</summary>
/// <param name="Endpoint">Null for AWS's own.</param>
internal sealed record AwsAccount(AWSCredentials Credentials, RegionEndpoint Region, string? Endpoint)
{
    private static readonly string[] s_endpointVariables = ["AWS_ENDPOINT_URL", "AWS_ENDPOINT_URL_S3", "AWS_ENDPOINT_URL_GLUE"];

    /// <exception cref="AmazonClientException">Something is missing. The message says what to do.</exception>
    public static AwsAccount Find(ClientConfig service)
    {
        // The template declares the endpoint, empty, so that `sam local` may override it. The SDK would take that for an address.
        foreach (string name in s_endpointVariables.Where(name => string.IsNullOrWhiteSpace(Environment.GetEnvironmentVariable(name))))
            Environment.SetEnvironmentVariable(name, null);
        string? endpoint = FindEndpoint(service);
        return new(FindCredentials(), FindRegion(), endpoint);
    }

    private static string? FindEndpoint(ClientConfig service)
    {
        const string Advice = "the endpoint is not a URL. Set AWS_ENDPOINT_URL to one such as http://localhost:4566, or unset it";
        try
        {
            string? endpoint = service.ServiceURL;
            return endpoint is null || (Uri.TryCreate(endpoint, UriKind.Absolute, out Uri? uri) && uri.Scheme is "http" or "https")
                ? endpoint : throw new AmazonClientException(Advice);
        }
        catch (Exception wrong) when (wrong is AmazonClientException or UriFormatException)
        {
            throw new AmazonClientException(Advice, wrong);
        }
    }

    private static AWSCredentials FindCredentials()
    {
        try
        {
            AWSCredentials credentials = DefaultAWSCredentialsIdentityResolver.GetCredentials();
            credentials.GetCredentials();
            return credentials;
        }
        catch (Exception missing) when (missing is not OutOfMemoryException)
        {
            throw new AmazonClientException(
                "found no usable AWS credentials. Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or AWS_PROFILE. "
                + "For a profile that uses SSO or a role, first run: eval \"$(aws configure export-credentials --format env)\"", missing);
        }
    }

    private static RegionEndpoint FindRegion()
    {
        string? name = Array.Find([Environment.GetEnvironmentVariable("AWS_REGION"), Environment.GetEnvironmentVariable("AWS_DEFAULT_REGION")], set => !string.IsNullOrWhiteSpace(set));
        return (name is null ? FallbackRegionFactory.GetRegionEndpoint() : RegionEndpoint.GetBySystemName(name))
            ?? throw new AmazonClientException("found no AWS region. Set AWS_REGION, such as AWS_REGION=us-east-1");
    }
}
