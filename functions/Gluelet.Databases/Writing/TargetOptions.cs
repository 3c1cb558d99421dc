using System.Text.RegularExpressions;
using Gluelet.Databases.Access;
using Gluelet.Options;

namespace Gluelet.Databases.Writing;

/// <param name="Truncates">Whether an overwrite keeps the table, with its types and indexes.</param>
/// <param name="TableOptions">SQL that follows a new table's columns.</param>
/// <param name="ColumnTypes">The database's own types for some of the columns that Gluelet creates.</param>
internal sealed partial record TargetOptions(
    TablePath Table,
    bool Truncates,
    string TableOptions,
    IReadOnlyDictionary<string, string> ColumnTypes
)
{
    public static OptionGroup Declared { get; } = new OptionGroup().WithoutEffect("numPartitions", "cascadeTruncate");

    private static readonly Option<TablePath?> s_table = Declared.Parsed("dbtable", text =>
        TablePath.TryParse(text)
        ?? throw OptionValue.Expected("TABLE or SCHEMA.TABLE, with quotes around an unusual name", text)
    );
    private static readonly Option<bool> s_truncates = Declared.Flag("truncate", false);
    private static readonly Option<string?> s_tableOptions = Declared.Text("createTableOptions");
    private static readonly Option<Dictionary<string, string>> s_columnTypes = Declared.Parsed(
        "createTableColumnTypes",
        ParseTypes,
        []
    );

    public static TargetOptions From(OptionSet options) =>
        new(
            options.Require(s_table),
            options.Get(s_truncates),
            options.Get(s_tableOptions) ?? "",
            options.Get(s_columnTypes)
        );

    private static Dictionary<string, string> ParseTypes(string text)
    {
        Match list = TypeList().Match(text);
        if (!list.Success)
            throw OptionValue.Expected(
                "columns with their types, such as \"name VARCHAR(64), price DECIMAL(9,2)\"",
                text
            );
        Dictionary<string, string> types = new(StringComparer.OrdinalIgnoreCase);
        foreach ((Capture name, Capture type) in list.Groups["name"].Captures.Zip(list.Groups["type"].Captures))
            types[name.Value] = type.Value.Trim();
        return types;
    }

    [GeneratedRegex(
        @"^(\s*((?<name>\w+)|`(?<name>[^`]+)`)\s+(?<type>(?>\w([\w \[\]]|\([\d, ]+\))*))(,|\z))+\z",
        RegexOptions.ExplicitCapture
    )]
    private static partial Regex TypeList();
}
