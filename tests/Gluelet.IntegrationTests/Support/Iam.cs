using System.Text.RegularExpressions;
using System.Xml.Linq;

namespace Gluelet.IntegrationTests.Support;

/// <summary>One action of a policy's statement.</summary>
internal sealed record Grant(string Sid, string Action, string[] Resources)
{
    public bool Allows(Need need) => Action == need.Action && Covers(need.Resource);

    public bool Covers(string resource) =>
        Resources.Any(pattern => Regex.IsMatch(resource, $"^{Regex.Escape(pattern).Replace(@"\*", ".*")}$"));
}

/// <summary>What IAM must allow for a request to succeed.</summary>
internal sealed record Need(string Action, string Resource)
{
    private const string Glue = "arn:aws:glue:us-east-1:123456789012:",
        S3 = "arn:aws:s3:::";

    public static IEnumerable<Need> Of(Request request) =>
        request.GlueCall is null ? OfS3(request) : OfGlue(request.GlueCall, request.Json);

    /// <summary>Glue checks the action on the resource and on each one above it.</summary>
    private static IEnumerable<Need> OfGlue(string call, JsonNode body)
    {
        var isOnDatabase = call.EndsWith("Database", StringComparison.Ordinal);
        var database = body.TextAt("DatabaseName") ?? body.TextAt("DatabaseInput", "Name") ?? body.TextAt("Name");
        var table = body.TextAt("TableName") ?? body.TextAt("TableInput", "Name") ?? body.TextAt("Name");
        string[] resources = ["catalog", $"database/{database}", $"table/{database}/{table}"];
        return resources.Take(isOnDatabase ? 2 : 3).Select(resource => new Need($"glue:{call}", Glue + resource));
    }

    private static IEnumerable<Need> OfS3(Request request)
    {
        string[] target = [.. request.Target.Split('?', 2), ""];
        var path = S3 + Uri.UnescapeDataString(target[0]).Trim('/');
        var query = string.Join(
            '&',
            target[1].Split('&').Select(pair => pair.Split('=')[0]).Order(StringComparer.Ordinal)
        );
        IEnumerable<Need> needs = (request.Method, query) switch
        {
            ("GET", _) when query.Contains("list-type") => [new("s3:ListBucket", path)],
            ("GET" or "HEAD", "") => [new("s3:GetObject", path)],
            ("GET" or "HEAD", "versionId") => [new("s3:GetObjectVersion", path)],
            ("PUT", "" or "partNumber&uploadId") or ("POST", "uploads" or "uploadId") => [new("s3:PutObject", path)],
            ("DELETE", "uploadId") => [new("s3:AbortMultipartUpload", path)],
            ("DELETE", "") => [new("s3:DeleteObject", path)],
            ("POST", "delete") => XDocument
                .Load(new MemoryStream(request.Body))
                .Descendants()
                .Where(node => node.Name.LocalName == "Key")
                .Select(key => new Need("s3:DeleteObject", $"{path}/{key.Value}")),
            _ => throw new NotSupportedException($"no IAM action is known for {request.Method} {request.Target}"),
        };
        if (request.Header("x-amz-copy-source") is string source)
            needs = needs.Append(new("s3:GetObject", S3 + Uri.UnescapeDataString(source).TrimStart('/')));
        return request.Method is "PUT" or "DELETE" && request.Header("If-Match") is not null
            ? needs.Append(new("s3:GetObject", path))
            : needs;
    }
}
