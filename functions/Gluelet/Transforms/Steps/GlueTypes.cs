using Gluelet.Types;

namespace Gluelet.Transforms.Steps;

internal static class GlueTypes
{
    /// <summary>
    /// A type in DDL or as Glue scripts name it. Null for a name such as <c>array</c>, which leaves the type to the
    /// data.
    /// </summary>
    public static DataType? Parse(string text) =>
        text.Trim().ToLowerInvariant() switch
        {
            "array" or "struct" or "map" or "object" or "choice" or "null" or "unknown" => null,
            "decimal" => new DecimalType(10, 2),
            _ => DdlParser.ParseType(text),
        };
}
