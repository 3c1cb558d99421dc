using Gluelet.Types;

namespace Gluelet.Formats.Typed;

/// <summary>The columns of all the files that a read has met.</summary>
internal sealed class MergedSchema(TypedOptions options, ReadRequest request)
{
    private readonly KeyOwners _table = new(request.TableSchema, request.TargetNames);
    private StructType _merged = StructType.Empty;

    public StructType Columns { get; private set; } = StructType.Empty;

    /// <exception cref="BadDataException">The file does not go with the others, and has changed nothing.</exception>
    public void Add(StructType file)
    {
        RequireDistinctNames(file, "");
        StructType merged = options.RequiresSameTypes ? MergeExactly(file) : MergeWidest(file);
        if (merged.LeafCount > options.Limits.LeafColumns)
            throw Refusals.TooManyColumns(options.Limits);
        if (merged.Equals(_merged))
            return;
        _merged = merged;
        Columns = request.MarksUntypedFields
            ? merged
            : (StructType)merged.Map(scalar: type => type.IsUntyped ? DataType.String : type);
    }

    private static void RequireDistinctNames(DataType type, string path)
    {
        HashSet<string> seen = new(StringComparer.OrdinalIgnoreCase);
        foreach (Field field in (type as StructType)?.Fields ?? [])
        {
            if (!seen.Add(field.Name))
                throw new BadDataException(
                    $"it has two columns named '{Printable.Excerpt(path + field.Name)}', apart from their case"
                );
            RequireDistinctNames(field.Type, $"{path}{field.Name}.");
        }

        if (type.ElementType is DataType element)
            RequireDistinctNames(element, path);
    }

    private StructType MergeExactly(StructType file) =>
        TypeMerge.ByName(_merged, file, (a, b) =>
            TypeMerge.HoldsAll(a, b) || TypeMerge.HoldsAll(b, a) ? TypeMerge.Common(a, b) : null
        ) ?? throw new BadDataException("one of its columns has another type in an earlier file");

    /// <summary>Where files disagree on a column that the table has, each goes straight to the table's type.</summary>
    private StructType MergeWidest(StructType file) =>
        new([
            .. ((StructType)TypeMerge.Widest(_merged, file)).Fields.Select(field =>
                IsDisputed(field.Name, file) && TablesTypeOf(field.Name) is DataType type
                    ? field with
                    {
                        Type = type,
                    }
                    : field
            ),
        ]);

    private bool IsDisputed(string name, StructType file) =>
        request.TableSchema is not null
        && _merged.Find(name)?.Type is { IsUntyped: false } earlier
        && file.Find(name)?.Type is { IsUntyped: false } own
        && earlier != own;

    private DataType? TablesTypeOf(string name) =>
        _table.Find(name)?.Column.Type is { IsNested: false, IsTimestamp: false } type ? type : null;
}
