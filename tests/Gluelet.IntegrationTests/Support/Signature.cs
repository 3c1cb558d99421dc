using System.Security.Cryptography;
using System.Text;
using System.Text.RegularExpressions;

namespace Gluelet.IntegrationTests.Support;

/// <summary>
/// Checks Signature Version 4 from what arrived, as AWS does and no emulator does. Every key's secret is "test".
/// </summary>
internal static class Signature
{
    /// <summary>
    /// Null if the signature is wrong, is for another service, or leaves out a header that it must cover.
    /// </summary>
    public static string RegionOf(Request request)
    {
        var claim = Regex
            .Match(
                request.Header("Authorization") ?? "",
                @"^AWS4-HMAC-SHA256 Credential=\w+/(\S+), ?SignedHeaders=(\S+), ?Signature=(\w+)$"
            )
            .Groups;
        string[] scope = claim[1].Value.Split('/'),
            signed = claim[2].Value.Split(';'),
            target = [.. request.Target.Split('?', 2), ""];
        if (
            scope is not [_, var region, var service, "aws4_request"]
            || service != (request.GlueCall is null ? "s3" : "glue")
            || request
                .Headers.Keys.Where(name => Regex.IsMatch(name, "^(host$|x-amz-)", RegexOptions.IgnoreCase))
                .Except(signed, StringComparer.OrdinalIgnoreCase)
                .Any()
        )
        {
            return null;
        }

        var query = target[1]
            .Split('&', StringSplitOptions.RemoveEmptyEntries)
            .Select(pair => pair.Split('=', 2))
            .OrderBy(pair => pair[0], StringComparer.Ordinal)
            .Select(pair => $"{Encoded(pair[0])}={Encoded(pair.ElementAtOrDefault(1) ?? "")}");
        var canonical = string.Join(
            '\n',
            request.Method,
            string.Join('/', target[0].Split('/').Select(Encoded)),
            string.Join('&', query),
            string.Concat(signed.Select(name => $"{name}:{request.Header(name)}\n")),
            claim[2].Value,
            Hash(request.Body)
        );
        var text =
            $"AWS4-HMAC-SHA256\n{request.Header("X-Amz-Date")}\n{claim[1].Value}\n{Hash(Encoding.UTF8.GetBytes(canonical))}";
        var expected = scope
            .Append(text)
            .Aggregate("AWS4test"u8.ToArray(), (key, part) => HMACSHA256.HashData(key, Encoding.UTF8.GetBytes(part)));
        return Convert.ToHexStringLower(expected) == claim[3].Value ? region : null;
    }

    private static string Encoded(string sent) => Uri.EscapeDataString(Uri.UnescapeDataString(sent));

    private static string Hash(byte[] bytes) => Convert.ToHexStringLower(SHA256.HashData(bytes));
}
