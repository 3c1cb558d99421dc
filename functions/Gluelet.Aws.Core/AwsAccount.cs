using System.Diagnostics.CodeAnalysis;
using Amazon;
using Amazon.Runtime;
using Amazon.Runtime.CredentialManagement;
using Amazon.Runtime.Credentials;
using Amazon.SecurityToken;
using Amazon.SSO;
using Amazon.SSOOIDC;

namespace Gluelet.Aws;

/// <summary>The credentials, region and endpoint of one service, from the SDK's usual variables and profiles.</summary>
/// <param name="Endpoint">Null for AWS's own.</param>
internal sealed record AwsAccount(AWSCredentials Credentials, RegionEndpoint Region, string? Endpoint)
{
    private static readonly string[] s_endpointVariables =
    [
        "AWS_ENDPOINT_URL",
        "AWS_ENDPOINT_URL_S3",
        "AWS_ENDPOINT_URL_GLUE",
        "AWS_ENDPOINT_URL_SECRETS_MANAGER",
        "AWS_ENDPOINT_URL_KMS",
    ];

    private static readonly string[] s_variablesBeforeProfiles = ["AWS_ACCESS_KEY_ID", "AWS_WEB_IDENTITY_TOKEN_FILE"];

    public bool UsesFips { get; init; }

    /// <exception cref="AmazonClientException">Something is missing. The message says what to do.</exception>
    public static AwsAccount Find(ClientConfig service, AwsOptions? given)
    {
        // The template declares the endpoint, empty, so that `sam local` may override it. The SDK would take that for
        // an address.
        foreach (
            string name in s_endpointVariables.Where(name =>
                string.IsNullOrWhiteSpace(Environment.GetEnvironmentVariable(name))
            )
        )
            Environment.SetEnvironmentVariable(name, null);
        string? endpoint = FindEndpoint(service);
        AWSCredentials credentials = given?.Credentials ?? FindCredentials();
        RegionEndpoint region = given?.Region ?? given?.S3Client?.Config.RegionEndpoint ?? FindRegion();
        return new(credentials, region, endpoint) { UsesFips = service.UseFIPSEndpoint };
    }

    private static string? FindEndpoint(ClientConfig service)
    {
        const string Advice =
            "the endpoint is not a URL. Set AWS_ENDPOINT_URL to one such as http://localhost:4566, or unset it";
        try
        {
            string? endpoint = service.ServiceURL;
            return
                endpoint is null
                || (Uri.TryCreate(endpoint, UriKind.Absolute, out Uri? uri) && uri.Scheme is "http" or "https")
                ? endpoint
                : throw new AmazonClientException(Advice);
        }
        catch (Exception wrong) when (wrong is AmazonClientException or UriFormatException)
        {
            throw new AmazonClientException(Advice, wrong);
        }
    }

    // For roles and SSO, the SDK makes these by reflection. Its registry for Native AOT is no use: a factory is not
    // told a role's source credentials.
    [DynamicDependency(DynamicallyAccessedMemberTypes.PublicConstructors, typeof(AmazonSecurityTokenServiceClient))]
    [DynamicDependency(DynamicallyAccessedMemberTypes.PublicConstructors, typeof(AmazonSecurityTokenServiceConfig))]
    [DynamicDependency(DynamicallyAccessedMemberTypes.PublicConstructors, typeof(AmazonSSOClient))]
    [DynamicDependency(DynamicallyAccessedMemberTypes.PublicConstructors, typeof(AmazonSSOConfig))]
    [DynamicDependency(DynamicallyAccessedMemberTypes.PublicConstructors, typeof(AmazonSSOOIDCClient))]
    [DynamicDependency(DynamicallyAccessedMemberTypes.PublicConstructors, typeof(AmazonSSOOIDCConfig))]
    private static AWSCredentials FindCredentials()
    {
        AWSCredentials? credentials = null;
        try
        {
            credentials = FindSignIn() ?? DefaultAWSCredentialsIdentityResolver.GetCredentials();
            credentials.GetCredentials();
            return credentials;
        }
        catch (Exception missing) when (missing is not OutOfMemoryException)
        {
            string cause = missing.GetBaseException().Message.Split('\n')[0].TrimEnd('.', '\r');
            throw new AmazonClientException(
                "found no usable AWS credentials"
                    + credentials switch
                    {
                        SSOAWSCredentials => $" ({cause}). Run: aws sso login",
                        AssumeRoleAWSCredentials or AssumeRoleWithWebIdentityCredentials =>
                            $" ({cause}). If the role needs SSO, run aws sso login. "
                                + "If it needs MFA, run: eval \"$(aws configure export-credentials --format env)\"",
                        _ when missing is ProfileNotFoundException or ProcessAWSCredentialException =>
                            $" ({cause}). Check AWS_PROFILE",
                        _ => ". Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or AWS_PROFILE",
                    },
                missing
            );
        }
    }

    /// <summary>
    /// The SDK's chain passes over a profile that needs a sign-in, without a word, and may then act as the machine's
    /// own role.
    /// </summary>
    private static AWSCredentials? FindSignIn()
    {
        if (s_variablesBeforeProfiles.Any(name => Environment.GetEnvironmentVariable(name) is { Length: > 0 }))
            return null;
        CredentialProfileStoreChain profiles = new();
        return
            profiles.TryGetProfile(
                DefaultAWSCredentialsIdentityResolver.GetProfileName(),
                out CredentialProfile profile
            ) && (profile.Options.SsoAccountId ?? profile.Options.MfaSerial) is not null
            ? profile.GetAWSCredentials(profiles)
            : null;
    }

    private static RegionEndpoint FindRegion()
    {
        string? name = Array.Find(
            [
                Environment.GetEnvironmentVariable("AWS_REGION"),
                Environment.GetEnvironmentVariable("AWS_DEFAULT_REGION"),
            ],
            set => !string.IsNullOrWhiteSpace(set)
        );
        return (name is null ? FallbackRegionFactory.GetRegionEndpoint() : RegionEndpoint.GetBySystemName(name))
            ?? throw new AmazonClientException("found no AWS region. Set AWS_REGION, such as AWS_REGION=us-east-1");
    }
}
