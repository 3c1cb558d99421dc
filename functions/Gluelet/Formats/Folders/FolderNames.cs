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

    public static DataType TypeOf(IEnumerable<string> values)
    {
        DataType[] types = [.. values.Select(TypeOf).Distinct()];

        // A double would round them.
        return
            types.Length == 0
            || (types.Contains(DataType.Double) && types.Any(type => type.Kind is TypeKind.Long or TypeKind.Decimal))
            ? DataType.String
            : types.Aggregate(TextValues.Join);
    }

    private static DataType TypeOf(string value) =>
        TextValues.Default.TypeOf(Encoding.UTF8.GetBytes(value)) switch
        {
            { Kind: TypeKind.Boolean } => DataType.String,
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
