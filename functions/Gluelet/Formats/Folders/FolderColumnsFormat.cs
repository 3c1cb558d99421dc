using Gluelet.Columns;
using Gluelet.Storage;
using Gluelet.Types;

namespace Gluelet.Formats.Folders;

/// <summary>Adds the columns that objects have by their folders to the rows of any format.</summary>
internal sealed class FolderColumnsFormat(ISourceFormat inner, IFolderValues folders) : ISourceFormat
{
    public ISourceFormat Inner => inner;

    public IFolderValues Folders => folders;

    public bool HasCells => inner.HasCells;

    public RecordOptions Records => inner.Records;

    public bool UsesModifiedTime => inner.UsesModifiedTime;

    public bool FitsTable => inner.FitsTable;

    public ReadResult Read(ReadRequest request, IRowSink sink)
    {
        ColumnNames names = request.TargetNames;
        string[] keys =
        [
            .. request
                .Sources.SelectMany(source => folders.Of(source.Path))
                .Select(value => value.Key)
                .DistinctBy(names.Fold),
        ];
        if (keys.Length == 0)
            return inner.Read(request, sink);

        List<string> notes = [];
        List<Field> columns = [];
        foreach (string key in keys)
        {
            Field? ofTable = request.TableSchema?.Fields.FirstOrDefault(field =>
                names.Fold(field.Name) == names.Fold(key)
            );
            string name = request.Names.NameFor(key);
            if (ofTable is { Type.IsNested: false })
                columns.Add(ofTable);
            else if (
                ofTable is not null
                || request.TableSchema is null
                || request.Evolution == SchemaEvolution.AddNewColumns
            )
                columns.Add(
                    new(
                        name,
                        request.LaterTypeOf(new(key)) is null ? folders.TypeOf(key, request) : DataType.UnparsedCell,
                        name == key ? null : key
                    )
                );
            else if (request.Evolution == SchemaEvolution.Fail)
                throw new BadDataException(
                    $"its folder gives the column {Printable.Excerpt(key)}, which the table lacks, "
                        + "and schemaEvolutionMode is fail. Add the column, or set partitionDiscovery to false"
                );
            else
                notes.Add(
                    $"the folders' column {Printable.Excerpt(key)} is left out, "
                        + "because the table lacks it and takes no new columns"
                );
        }

        FolderColumnsSink filled = new(sink, columns, folders, names);
        ReadResult read = inner.Read(request with { FolderColumns = keys }, filled);
        ReadWarnings warnings = new();
        List<SourceFailure> failures = [.. read.Failures];
        foreach (
            Split source in request.Sources.ExceptBy(read.Failures.Select(failure => failure.Source), source => source)
        )
        {
            if (filled.Remarks.GetValueOrDefault(source.Path) is not FolderRemark remark)
                continue;
            if (remark.Fails)
                failures.Add(new(source, new BadDataException(remark.Text)));
            else
                warnings.Add("values that differ from their folder's", source.Path, remark.Text);
        }
        return read with
        {
            Schema = filled.Widen(read.Schema),
            Failures = failures,
            Warnings = [.. read.Warnings, .. notes, .. warnings.ToList()],
        };
    }
}
