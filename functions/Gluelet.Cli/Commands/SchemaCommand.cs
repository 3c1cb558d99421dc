using System.CommandLine;
using Gluelet.Formats;
using Gluelet.Sql;
using Gluelet.Types;

namespace Gluelet.Cli.Commands;

internal sealed class SchemaCommand : LookCommand
{
    private static readonly (string, Func<StructType, IEnumerable<string>>)[] s_forms =
    [
        ("tree", SchemaTree.Lines),
        ("ddl", schema =>
            [string.Join(", ", schema.Fields.Select(field => $"{TypeSpelling.Quote(field.Name)} {field.Type}"))]
        ),
        ("json", schema => [SparkSchemaJson.Write(schema).ToText()]),
        ("withSchema", schema => [GlueSchemaJson.Write(schema).ToText()]),
    ];

    private readonly Option<string> _as = Flags.Text(
        "--as",
        "FORM",
        "tree (the default), ddl, json (Spark's) or withSchema (Glue's, ready to paste into a job file)"
    );
    private readonly Option<bool> _profile = new("--profile")
    {
        Description = "Add each column's nulls, range and count of distinct values",
    };

    public SchemaCommand(Shell shell)
        : base(
            shell,
            "schema",
            "Print the schema that a job would infer",
            "gluelet schema orders.json.gz --profile",
            "gluelet schema shop.orders --as ddl",
            "zcat a.gz | gluelet schema -"
        )
    {
        Add(_as);
        Add(_profile);
    }

    protected override IEnumerable<string> Look(ParseResult call, Subject subject)
    {
        Func<StructType, IEnumerable<string>> spell = ArgumentText.Choose(
            "--as",
            call.GetValue(_as) ?? "tree",
            s_forms
        );
        ReadResult summary = subject.RowsOfFirst(1).Summary;
        Warn(summary.Warnings);
        if (summary.Counts.Rows == 0 && !subject.IsTable)
            throw new GlueletException("the source holds no record to infer a schema from");
        return call.GetValue(_profile) ? [.. spell(summary.Schema), "", .. Profile(subject)] : spell(summary.Schema);
    }

    private static IEnumerable<string> Profile(Subject subject)
    {
        using SqlSession session = new(subject.Environment, subject.Cancel);
        return Grid.Lines(
            ["column", "type", "nulls", "distinct", "min", "max"],
            [
                .. ColumnProfiles
                    .Of(session, session.Read(subject.Source, subject.Objects))
                    .Select(column =>
                        new[]
                        {
                            column.Path,
                            column.Type.ToString(),
                            $"{column.Nulls:N0}",
                            $"{column.Distinct:N0}",
                            column.Min ?? "",
                            column.Max ?? "",
                        }
                    ),
            ],
            maxWidth: 40
        );
    }
}
