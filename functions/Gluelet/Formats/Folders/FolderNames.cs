using System.Text;
using System.Text.RegularExpressions;
using Gluelet.Types;

namespace Gluelet.Formats.Folders;

/// <summary>Spark's reading of <c>key=value</c> folders.</summary>
internal static partial class FolderNames
{
    /// <param name="relativePath">A file's path. Folders of another form are passed over.</param>
    public static FolderValue[] Parse(string relativePath) =>
        !relativePath.Contains('=')
            ? []
            :
            [
                .. relativePath
                    .Split('/')[..^1]
                    .Select(name => name.Split('=', 2))
                    .Where(parts => parts is [{ Length: > 0 }, _])
                    .Select(parts => new FolderValue(
                        Unescape(parts[0]),
                        parts[1] is "" or FolderValue.Null ? null : Unescape(parts[1])
                    )),
            ];

    public static DataType TypeOf(IEnumerable<string> values) =>
        values.Select(TypeOf).DefaultIfEmpty(DataType.String).Aggregate(TypeMerge.Widest);

    /// <summary>A fraction in a folder's name is a version, as <c>1.10</c> is, more often than a quantity.</summary>
    private static DataType TypeOf(string value) =>
        TextValues.Default.TypeOf(Encoding.UTF8.GetBytes(value)) switch
        {
            { Kind: TypeKind.Boolean or TypeKind.Double } => DataType.String,
            { Kind: TypeKind.Timestamp } when !Timestamp().IsMatch(value) => DataType.String,
            DataType type => value.Trim() == value ? type : DataType.String,
        };

    private static string Unescape(string text) =>
        Escaped().Replace(text, found => ((char)Convert.ToByte(found.Value[1..], 16)).ToString());

    [GeneratedRegex("%[0-9A-Fa-f]{2}")]
    private static partial Regex Escaped();

    [GeneratedRegex(@"^[0-9-]{10} [0-9:]{8}(\.[0-9]{1,6})?$")]
    private static partial Regex Timestamp();
}
