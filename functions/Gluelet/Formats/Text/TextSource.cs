using Gluelet.Formats.Csv.Reading;
using Gluelet.Options;
using Gluelet.Types;

namespace Gluelet.Formats.Text;

/// <summary>Text is CSV of one column, with no separator, no quotes and no nulls.</summary>
internal static class TextSource
{
    private const string Column = "value";

    public static OptionGroup Declared { get; } =
        new OptionGroup(RecordOptions.Declared, ReadLimits.Declared, TextEncodings.Declared).With(
            CsvSyntax.LineSeparatorOption,
            CsvReadOptions.SkippedLinesOption
        );

    private static readonly Option<bool> s_isWholeText = Declared.Flag("wholetext", false);

    public static ISourceFormat From(OptionSet options, string baseFolder)
    {
        RecordOptions records = RecordOptions.From(options, baseFolder);
        StructType schema = records.Schema
            ?? new([new(Column, DataType.String), .. records.Hints.Select(hint => new Field(hint.Path[0], hint.Type))]);
        if (schema.Fields[0].Type != DataType.String)
            throw options.Wrong(RecordOptions.SchemaOption, "the first column takes the text, so it must be a string");

        return new CsvSource(
            new()
            {
                Records = records with { Schema = schema, Hints = [] },
                Syntax = new()
                {
                    Separator = [],
                    Quote = null,
                    KeepsBlankLines = true,
                    LineSeparator = options.Get(s_isWholeText) ? [] : options.Get(CsvSyntax.LineSeparatorOption),
                },
                Limits = ReadLimits.From(options),
                Encoding = TextEncodings.From(options),
                SkippedLines = options.Get(CsvReadOptions.SkippedLinesOption),
                ColumnNames = [schema.Fields[0].Name],
                NullValue = null,
            }
        );
    }
}
