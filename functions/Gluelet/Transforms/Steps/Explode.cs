using Gluelet.Columns;
using Gluelet.Execution;
using Gluelet.Formats;
using Gluelet.Options;
using Gluelet.Types;
using ArrayData = Apache.Arrow.ArrayData;

namespace Gluelet.Transforms.Steps;

/// <summary>A row for each element of an array, or each entry of a map.</summary>
internal sealed class Explode(OptionSet options, string label, bool isOuter, bool hasPosition) : ColumnTransform(label)
{
    /// <summary>The indexes of a row, and its place in the encoder.</summary>
    private const int RowOverheadBytes = 32;

    private static readonly OptionGroup s_declared = new();
    private static readonly Option<FieldPath?> s_path = FieldPath.Declare(s_declared, "path");
    private static readonly Option<string?> s_alias = s_declared.NonEmptyText("alias");
    private static readonly OptionGroup s_declaredWithPosition = new(s_declared);
    private static readonly Option<string?> s_position = s_declaredWithPosition.NonEmptyText("positionAlias");

    private readonly FieldPath _path = options.Require(s_path);
    private readonly string? _alias = options.Get(s_alias);
    private readonly string? _position = hasPosition ? options.Get(s_position) ?? "pos" : null;

    private string MapPrefix => _alias is null ? "" : $"{_alias}_";

    public static TransformType Variant(string name, bool isOuter, bool hasPosition) =>
        new([name], hasPosition ? s_declaredWithPosition : s_declared, (given, label) =>
            new Explode(given, label, isOuter, hasPosition)
        );

    public override FieldRoute? Follow(FieldRoute field, TransformContext context)
    {
        if (_path.StepsTo(field) is [null, .. string?[] rest])
            return field with { Steps = [_alias ?? _path.Last, .. rest] };
        string?[] added = [_alias ?? _path.Last, _position, $"{MapPrefix}key", $"{MapPrefix}value"];
        return _path.Touches(field) || added.Contains(field.Steps[0], StringComparer.OrdinalIgnoreCase) ? null : field;
    }

    public override Column Apply(Column rows, BatchWork work) => Parts(Split(rows, work), long.MaxValue, work).Single();

    public override IEnumerable<Column>? ApplyInParts(Column rows, BatchWork work)
    {
        MemoryBudget budget = work.Context.Request.Budget;
        long limit = Math.Clamp(
                budget.Bytes / budget.Workers / 32,
                2 * MemoryBudget.Megabyte,
                16 * MemoryBudget.Megabyte
            ),
            bytes = 0;
        Input input = Split(rows, work);
        int longest = 1;
        for (int row = 0; row < rows.Length; row++)
            longest = Math.Max(longest, input.CountAt(row));
        if (longest * input.BytesOf(0, rows.Length) <= limit)
            return null;
        for (int row = 0; row < rows.Length && bytes <= limit; row++)
            bytes += Math.Max(1, input.CountAt(row)) * input.BytesOf(row, row + 1);
        return bytes <= limit ? null : Parts(input, limit, work);
    }

    private static long Weigh(ArrayData data, DataType type, int start, int end)
    {
        long bytes = (long)(end - start) * Math.Max(ColumnBuilder.WidthOf(type), 4);
        IReadOnlyList<Field> fields = (type.Choices ?? type as StructType ?? StructType.Empty).Fields;
        for (int i = 0; i < fields.Count; i++)
            bytes += Weigh(data.Children[i], fields[i].Type, start, end);
        if (type.Kind is not (TypeKind.String or TypeKind.Binary or TypeKind.Array or TypeKind.Map))
            return bytes;
        (start, end) = (data.Offsets()[start], data.Offsets()[end]);
        return bytes
            + type switch
            {
                ArrayType array => Weigh(data.Children[0], array.Element, start, end),
                MapType map => Weigh(data.Children[0].Children[0], map.Key, start, end)
                    + Weigh(data.Children[0].Children[1], map.Value, start, end),
                _ => end - start,
            };
    }

    private Input Split(Column rows, BatchWork work)
    {
        Column rest = _path.Replace(rows, work, (field, place) => place.IsInArray
                ? throw new BadDataException(
                    $"field {Printable.Excerpt(place.ToString())} is inside another array. Explode that one first"
                )
            : field.Column.Type is ArrayType or MapType or { IsUntyped: true } ? []
            : throw FieldPath.WrongType("an array or a map", field.Column, place));
        Column? container = _path.Get(rows, work)?.Column;
        int at = _path.Names.Count == 1 ? FieldPath.Find(rows.Members(), _path.Last) : -1;
        return new(rest, container?.Type.IsNested == true ? container : null, at < 0 ? rest.Data.Children.Length : at);
    }

    private IEnumerable<Column> Parts(Input input, long limit, BatchWork work)
    {
        // A corrupt record has no array, and must not vanish for that.
        Column[] safety =
        [
            .. input
                .Rest.Members()
                .Where(member => work.Context.IsSafetyColumn(member.Name))
                .Select(member => member.Column),
        ];
        List<int> parents = [],
            elements = [];
        long bytes = 0;
        for (int row = 0; row < input.Rest.Length; row++)
        {
            int count = input.CountAt(row),
                first = count == 0 ? -1 : input.Offsets[row];
            if (count == 0 && (isOuter || HasValue(safety, row)))
                count = 1;
            long rowBytes = limit == long.MaxValue ? 0 : input.BytesOf(row, row + 1);
            for (int i = 0; i < count; i++)
            {
                parents.Add(row);
                elements.Add(first + i);
                if ((bytes += rowBytes) < limit)
                    continue;
                yield return Build(input, [.. parents], [.. elements]);
                (parents, elements, bytes) = ([], [], 0);
            }
        }
        if (parents.Count > 0 || limit == long.MaxValue)
            yield return Build(input, [.. parents], [.. elements]);
    }

    private static bool HasValue(Column[] columns, int row) =>
        columns.Length > 0 && columns.Any(column => column.IsValid(row));

    private Column Build(Input input, int[] parents, int[] elements)
    {
        List<NamedColumn> added = _position is null ? [] : [new(_position, Positions(input, parents, elements))];

        if (input.Container is { Type: MapType } map)
            added.AddRange(
                new NamedColumn($"{MapPrefix}key", map.Keys.Take(elements)),
                new NamedColumn($"{MapPrefix}value", map.Elements.Take(elements))
            );
        else if (input.Container is { Elements.Type.IsUntyped: false } array)
            added.Add(
                new(
                    _alias ?? _path.Last,
                    AreAllInOrder(elements, array.Elements.Length) ? array.Elements : array.Elements.Take(elements)
                )
            );
        Column rows = input.Rest.Take(parents);
        List<NamedColumn> columns = rows.Members();
        columns.InsertRange(input.Position, added);
        return rows.WithMembers(FieldPath.Unique(columns));
    }

    private static bool AreAllInOrder(int[] elements, int count)
    {
        int next = 0;
        while (next < elements.Length && elements[next] == next)
            next++;
        return next == count && next == elements.Length;
    }

    private static Column Positions(Input input, int[] parents, int[] elements)
    {
        ColumnBuilder positions = new(DataType.Int);
        for (int i = 0; i < parents.Length; i++)
        {
            if (elements[i] < 0)
                positions.AppendNull();
            else
                positions.Append(elements[i] - input.Container!.Data.Offsets()[parents[i]]);
        }
        return new(DataType.Int, positions.Build());
    }

    /// <param name="Rest">The columns that are repeated.</param>
    /// <param name="Container">Null if the rows lack it, or have only nulls there.</param>
    /// <param name="Position">Where the new columns go.</param>
    private sealed record Input(Column Rest, Column? Container, int Position)
    {
        /// <summary>A copy, since each look into an Arrow buffer takes several steps.</summary>
        public int[] Offsets { get; } =
            Container is { IsAllNull: false } ? Container.Data.Offsets()[..(Rest.Length + 1)].ToArray() : [];

        public int CountAt(int row) => Container?.IsValid(row) == true ? Offsets[row + 1] - Offsets[row] : 0;

        public long BytesOf(int start, int end) =>
            ((long)(end - start) * RowOverheadBytes) + Weigh(Rest.Data, Rest.Type, start, end);
    }
}
