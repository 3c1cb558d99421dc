using Gluelet.Catalogs;
using Gluelet.Formats.Csv.Reading;
using Gluelet.Options;
using Gluelet.Types;

namespace Gluelet.Formats.Grok;

/// <summary>Glue's <c>grokLog</c>: CSV whose lines are cut into cells by a pattern.</summary>
internal sealed class GrokFiles : IFileFormat
{
    private static readonly OptionGroup s_declared = new OptionGroup(
        RecordOptions.Declared,
        ReadLimits.Declared,
        TextEncodings.Declared
    )
        .With(CsvSyntax.LineSeparatorOption, CsvReadOptions.SkippedLinesOption)
        .Checking(group => group.Number("LineCount", min: 1, max: 1))
        .WithoutEffect("StrictMode");

    private static readonly Option<string?> s_logFormat = s_declared.NonEmptyText("logFormat");
    private static readonly Option<string[]> s_customPatterns = s_declared.Value(
        "customPatterns",
        GrokPatterns.LinesOf,
        []
    );
    private static readonly Option<string?> s_missing = s_declared.Text("MISSING").Or("nullValue");

    public string Name => "grokLog";

    public bool HasNestedTypes => false;

    public bool IsWritable => false;

    public OptionGroup SourceOptions => s_declared;

    public OptionGroup TargetOptions { get; } = new();

    public ISourceFormat CreateSource(OptionSet options, string baseFolder)
    {
        options.Require(s_logFormat);
        GrokPatterns patterns = options.Get(s_customPatterns, lines => new GrokPatterns(lines));
        RecordOptions records = RecordOptions.From(options, baseFolder);
        GrokPattern pattern = options.Get(s_logFormat, format => new GrokPattern(format!, patterns)
        {
            RespellsTimes = records.Times.Timestamp is null,
        });
        CsvReadOptions.RefuseNestedTypes(records, options);
        return new CsvSource(
            new()
            {
                Records = records.Schema is null
                    ? records with
                    {
                        Hints = [.. records.Hints, .. HintsOf(pattern)],
                    }
                    : records,
                Syntax = new()
                {
                    Separator = [],
                    Quote = null,
                    LineSeparator = options.Get(CsvSyntax.LineSeparatorOption),
                },
                Lines = pattern,
                ColumnNames = pattern.Columns,
                Limits = ReadLimits.From(options),
                Values = new(records.Times),
                Encoding = TextEncodings.From(options),
                SkippedLines = options.Get(CsvReadOptions.SkippedLinesOption),
                // A field that matched nothing is an empty string, unless the job says so. No line holds a line break.
                NullValue = System.Text.Encoding.UTF8.GetBytes(options.Get(s_missing) ?? "\n"),
            }
        );
    }

    public ITargetFormat CreateTarget(OptionSet options, bool forTable) => throw new NotSupportedException();

    public bool IsReadBy(SerDeProperties table) => false;

    private static IEnumerable<SchemaHint> HintsOf(GrokPattern pattern) =>
        pattern.Types.Select(field => new SchemaHint([field.Key], field.Value));
}
