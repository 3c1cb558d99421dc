using Gluelet.Types;

namespace Gluelet.Formats.Csv.Reading;

/// <summary>
/// The doubts about a read's columns, which no one object shows. It outlives a pass, since a type that changes starts
/// another, which no longer sees why.
/// </summary>
internal sealed class ColumnAdvice(CsvReadOptions options, ReadRequest request)
{
    private readonly OrderedDictionary<string, (string Path, Advice Advice)> _textAmongNumbers = [];
    private readonly OrderedDictionary<string, Advice> _otherWidths = [];
    private int _width;

    private bool HasNoNames => options is { HasHeader: false, ColumnNames: [], Records.Schema: null };

    /// <summary>Takes each chunk in turn.</summary>
    /// <param name="plan">The plan before that chunk.</param>
    public void Note(CsvChunk chunk, CsvPlan plan)
    {
        string path = request.Sources[chunk.Source].Path;
        foreach ((string name, Advice advice) in chunk.TextAmongNumbers)
        {
            if (!plan.Columns.Any(column => column.Name == name && column.Type?.Kind == TypeKind.String))
                _textAmongNumbers.TryAdd(name, (path, advice));
        }
        if (HasNoNames && chunk.Records.Count > 0)
            NoteWidth(chunk, plan, path);
    }

    public void AddTo(ReadWarnings warnings, CsvPlan plan)
    {
        foreach ((string path, Advice advice) in _textAmongNumbers.Values)
            warnings.Add(advice.Kind, path, advice.Text);
        foreach ((string path, Advice advice) in _otherWidths)
            warnings.Add(advice.Kind, path, advice.Text);

        // Only a catalog table waits for a column's type.
        string[] empty = [.. plan.Columns.Where(column => column.Type is null).Select(column => column.Key)];
        if (empty.Length > 0 && request.TargetNames == ColumnNames.Catalog && options.HasHeader)
            warnings.Add(
                "empty columns",
                request.Sources[0].Path,
                $"no cell of {Printable.Excerpt(string.Join(", ", empty))} holds a value, and a column joins the table "
                    + "with its first. To add it now, give its type in schemaHints"
            );
    }

    private void NoteWidth(CsvChunk chunk, CsvPlan plan, string path)
    {
        int width = chunk.Header.Names.Length;
        if (_width == 0)
        {
            // The table lacks a column that has always been empty.
            int known = Enumerable.Range(1, 2 * width + 1).LastOrDefault(count => plan.TableHas($"_c{count - 1}"));
            bool mayBeTheSame =
                known <= width && chunk.Records.TrueForAll(record => chunk.FilledWidth(record) <= known);
            _width = known == 0 || mayBeTheSame ? width : known;
        }
        if (width != _width)
            _otherWidths.TryAdd(
                path,
                new(
                    "another number of cells",
                    $"its records have {Printable.Count(width, "cell")}, and those of other files {_width}. Without names, "
                        + "cells go by position, and may be in the wrong columns. Give each kind of file a job with its columnNames"
                )
            );
    }
}
