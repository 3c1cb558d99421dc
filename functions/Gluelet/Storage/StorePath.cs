namespace Gluelet.Storage;

/// <summary>Paths are <c>s3://</c> URIs or absolute local paths, with forward slashes. A folder ends in one.</summary>
internal static class StorePath
{
    public const string S3Scheme = "s3://";

    public static bool IsS3(string path) => path.StartsWith(S3Scheme, StringComparison.Ordinal);

    /// <exception cref="FormatException">The text is no path that Gluelet can reach.</exception>
    public static string Resolve(string path, string baseFolder)
    {
        if (path.Length == 0 || path.Contains('\0'))
            throw new FormatException("expected a path");
        int colon = path.IndexOf("://", StringComparison.Ordinal);
        string rest = colon < 0 ? path : path[(colon + 3)..];
        return (colon < 0 ? null : path[..colon].ToLowerInvariant()) switch
        {
            null when IsS3(baseFolder) && !Path.IsPathRooted(path) => baseFolder + path,
            null or "file" => Path.GetFullPath(rest, IsS3(baseFolder) ? Environment.CurrentDirectory : baseFolder)
                .Replace(Path.DirectorySeparatorChar, '/'),
            "s3" or "s3a" or "s3n" when rest is not ("" or ['/', ..]) => S3Scheme
                + (rest.Contains('/') ? rest : rest + "/"),
            _ => throw new FormatException(
                $"expected s3://bucket/prefix or a local path, found '{Printable.Excerpt(path)}'"
            ),
        };
    }

    /// <inheritdoc cref="Resolve"/>
    public static string ResolveFolder(string path, string baseFolder) => AsFolder(Resolve(path, baseFolder));

    public static string WorkingFolder =>
        AsFolder(Environment.CurrentDirectory.Replace(Path.DirectorySeparatorChar, '/'));

    public static string AsFolder(string path) => path.EndsWith('/') ? path : path + "/";

    public static string FolderOf(string path) => path[..(path.LastIndexOf('/') + 1)];

    public static string NameOf(string path) => path[(path.LastIndexOf('/') + 1)..];

    public static (string Bucket, string Key) SplitS3(string path)
    {
        int slash = path.IndexOf('/', S3Scheme.Length);
        return slash < 0 ? (path[S3Scheme.Length..], "") : (path[S3Scheme.Length..slash], path[(slash + 1)..]);
    }

    /// <summary>Whether Spark would pass over a path below the folder that it reads.</summary>
    public static bool IsHidden(string relativePath) =>
        relativePath.EndsWith("._COPYING_", StringComparison.Ordinal)
        || relativePath.EndsWith("_$folder$", StringComparison.Ordinal)
        || relativePath.Split('/').Any(name => name.StartsWith('.') || (name.StartsWith('_') && !name.Contains('=')));
}
