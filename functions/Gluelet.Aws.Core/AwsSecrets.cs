using System.Text;
using System.Text.Json.Nodes;
using Gluelet.Tables;

namespace Gluelet.Aws;

/// <summary>
/// Glue's connections and Secrets Manager. Nothing is kept, so a rotated password counts from the next run.
/// </summary>
internal sealed class AwsSecrets(AwsOptions? options, AwsAccount? account = null) : ISecrets
{
    private readonly JsonClient _glue = new(JsonService.Glue, account, options);
    private readonly JsonClient _secrets = new(JsonService.SecretsManager, account, options);
    private readonly JsonClient _keys = new(JsonService.Kms, account, options);

    public async Task<IReadOnlyDictionary<string, string>> GetConnectionAsync(string name, CancellationToken cancel)
    {
        CallSubject subject = new($"Glue connection {name}", "the catalog and the connection");
        ServiceReply reply = await _glue.CallAsync("GetConnection", subject, new() { ["Name"] = name }, [], cancel);
        JsonObject stored = reply.Body.At("Connection", "ConnectionProperties") as JsonObject ?? [];
        Dictionary<string, string> properties = stored.ToDictionary(pair => pair.Key, pair => $"{pair.Value}");
        if (reply.Body.TextAt("Connection", "AuthenticationConfiguration", "SecretArn") is string secret)
            properties.TryAdd("SECRET_ID", secret);
        if (properties.GetValueOrDefault("ENCRYPTED_PASSWORD") is string encrypted)
            properties["PASSWORD"] = await DecryptAsync(
                encrypted,
                subject with
                {
                    Resources = "the catalog's key",
                },
                cancel
            );
        return properties;
    }

    public async Task<string> GetSecretAsync(string id, CancellationToken cancel)
    {
        CallSubject subject = new($"Secret {id}", "the secret");
        ServiceReply reply = await _secrets.CallAsync(
            "GetSecretValue",
            subject,
            new() { ["SecretId"] = id },
            [],
            cancel
        );
        return reply.Body.TextAt("SecretString") ?? "";
    }

    private async Task<string> DecryptAsync(string encrypted, CallSubject subject, CancellationToken cancel)
    {
        ServiceReply reply = await _keys.CallAsync(
            "Decrypt",
            subject,
            new() { ["CiphertextBlob"] = encrypted },
            [],
            cancel
        );
        return Encoding.UTF8.GetString(Convert.FromBase64String(reply.Body.TextAt("Plaintext") ?? ""));
    }
}
