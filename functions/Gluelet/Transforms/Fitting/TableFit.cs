using Gluelet.Columns;
using Gluelet.Formats;
using Gluelet.Types;
using Gluelet.Types.Values;

namespace Gluelet.Transforms.Fitting;

/// <summary>Gives any rows the table's names, order and types, as the JSON reader does by itself.</summary>
internal sealed class TableFit() : ColumnTransform(label: "")
{
    public override Column Apply(Column rows, BatchWork work)
    {
        TransformContext context = work.Context;
        ReadRequest request = context.Request;
        string rescued = request.Names.NameFor(work.Context.Records.RescuedColumn);
        Column fitted = new Fitting(work, request).Struct(rows, request.TableSchema, Place.Root);
        if (request.TableSchema is StructType table && context.HasLengthLimits)
            fitted = LengthLimits.Enforce(fitted, table, work);
        fitted = work.WithRescued(WithRescuedPathsRenamed(fitted, (StructType)rows.Type, rescued), rescued);

        // A Parquet file needs a column, even for rows that have no values yet.
        bool hasColumn = ((StructType)fitted.Type).Without([.. request.PartitionKeys]).Fields.Count > 0;
        return hasColumn
            ? fitted
            : fitted.WithMembers([.. fitted.Members(), new(rescued, Column.Nulls(DataType.String, rows.Length))]);
    }

    /// <summary>
    /// What the reader and the transforms rescued goes by their names, and a widening looks for it by the table's.
    /// </summary>
    private static Column WithRescuedPathsRenamed(Column fitted, StructType before, string rescueColumn)
    {
        StructType after = (StructType)fitted.Type;
        List<NamedColumn> columns = fitted.Members();
        int at = after.IndexOf(rescueColumn);
        if (at < 0 || columns[at].Column is not { IsAllNull: false, Type.Kind: TypeKind.String } cells)
            return fitted;

        RescuedValues values = new(cells, rescueColumn);
        values.RenamePaths(new RescuedPaths(after, before).InColumnNames);
        columns[at] = columns[at] with { Column = values.Build() };
        return fitted.WithMembers(columns);
    }

    private sealed class Fitting(BatchWork work, ReadRequest request)
    {
        private readonly Cast _cast = new(work, work.Context.Records.Times, ConversionRule.Exact)
        {
            Names = request.Names,
        };

        public Column Struct(Column column, StructType? table, Place place)
        {
            List<NamedColumn> sources = column.Members();
            Dictionary<string, NamedColumn> matched = TakeMatches(sources, table, isRoot: place == Place.Root);
            List<NamedColumn> fitted = [];
            foreach (Field field in table?.Fields ?? [])
            {
                Column? values = null;
                if (matched.TryGetValue(field.Name, out NamedColumn? source))
                {
                    work.Routes?.Add($"{place.Field(column, source.Name)} {field.Name}");
                    values = Value(source.Column, field.Type, place.Field(column, field.Name));
                }

                fitted.Add(new(field.Name, values ?? Column.Nulls(field.Type, column.Length), field.Spelling));
            }

            foreach ((NamedColumn source, string name) in sources.Zip(NamesFor(sources, table, place)))
            {
                if (!MayAdd(source.Key, table, place))
                    Refuse(source.Column, place.Field(column, source.Key));
                else if (NewField(source, name, column, place) is NamedColumn added)
                    fitted.Add(added);
            }

            return column.WithMembers(fitted);
        }

        /// <summary>
        /// The source of each of the table's fields, by its name. Those sources are taken out of the list.
        /// </summary>
        private Dictionary<string, NamedColumn> TakeMatches(List<NamedColumn> sources, StructType? table, bool isRoot)
        {
            Dictionary<string, NamedColumn> matched = [];
            if (table is null)
                return matched;

            KeyOwners owners = work.Context.OwnersOf(table);
            KeyMatch?[] matches =
            [
                .. sources.Select(source =>
                    owners.Find(source.Key, source.IsDeclared || (isRoot && work.Context.IsAddedColumn(source.Key)))
                    ?? (IsLifted(source) ? DeclaredColumn(owners, source.Name) : null)
                ),
            ];
            foreach (
                int i in Enumerable
                    .Range(0, sources.Count)
                    .Where(i => matches[i] is not null)
                    .OrderBy(i => matches[i]!.Kind)
            )
                matched.TryAdd(matches[i]!.Column.Name, sources[i]);
            HashSet<NamedColumn> taken = new(matched.Values, ReferenceEqualityComparer.Instance);
            sources.RemoveAll(taken.Contains);
            return matched;
        }

        /// <summary>
        /// The first key to want a name gets it, unless it gets no column. A spelling that the reader gave a suffix is
        /// the later one, and gets the suffix here too.
        /// </summary>
        private string[] NamesFor(List<NamedColumn> sources, StructType? table, Place place)
        {
            ColumnNames naming = place == Place.Root ? request.Names : request.Names.OfFields;
            HashSet<string> taken = new(
                table?.Fields.Select(field => field.Name) ?? [],
                StringComparer.OrdinalIgnoreCase
            );
            string[] names = new string[sources.Count];
            IEnumerable<(int, NamedColumn)> ranked = sources
                .Index()
                .OrderBy(entry => !GetsColumn(entry.Item.Column.Type))
                .ThenBy(entry => entry.Item.Spelling is not null);
            foreach ((int index, NamedColumn source) in ranked)
                names[index] = naming.UniqueNameFor(IsLifted(source) ? source.Name : source.Key, taken);
            return names;
        }

        /// <summary>Such a field has its path for a key, and wants only the last name of it.</summary>
        private static bool IsLifted(NamedColumn source) =>
            source.Key.EndsWith($".{source.Name}", StringComparison.Ordinal);

        private static KeyMatch? DeclaredColumn(KeyOwners owners, string name) =>
            owners.Find(name) is { Column.IsDeclared: true } match ? match with { Kind = MatchKind.SameName } : null;

        private bool GetsColumn(DataType type) =>
            type switch
            {
                StructType row => row.Fields.Any(field => GetsColumn(field.Type)),
                { ElementType: DataType element } => GetsColumn(element),
                _ => !(type.IsUntyped && request.DefersUntypedFields),
            };

        private bool MayAdd(string key, StructType? table, Place place) =>
            key.Length > 0
            && (
                table is null
                || request.Evolution == SchemaEvolution.AddNewColumns
                || (place == Place.Root && work.Context.IsAddedColumn(key))
            );

        private NamedColumn? NewField(NamedColumn source, string name, Column parent, Place place)
        {
            bool isKey = place == Place.Root && request.PartitionKeys.Contains(name, StringComparer.OrdinalIgnoreCase);
            DataType? type = isKey && source.Column.Type.IsUntyped ? DataType.String : null;
            if (Value(source.Column, type, place.Field(parent, name)) is not Column values)
                return null;
            work.Routes?.Add($"{place.Field(parent, source.Name)} {name}");
            return new(name, values, source.Key == name ? null : source.Key);
        }

        /// <summary>Null for a new field that has nothing to make a column of.</summary>
        private Column? Value(Column column, DataType? table, Place place)
        {
            if (column.Type is StructType && table is null or StructType)
                return Struct(column, table as StructType, place) is { Type: StructType { Fields.Count: > 0 } } row
                    ? row
                    : null;
            if (column.Type.ElementType is not null && (table is null || IsSameContainerOfStructs(column.Type, table)))
                return Value(column.Elements, table?.ElementType, place.Elements(column)) is Column elements
                    ? column.WithElements(elements)
                    : null;
            if (table is not null)
                return _cast.To(
                    request.TellsTimestampsApart ? table : WithOwnTimestamps(table, column.Type),
                    column,
                    place
                );
            if (column.Type.IsUntyped)
                return request.DefersUntypedFields ? null : column with { Type = DataType.String };
            return _cast.To(
                column.Type.Unparsed == UnparsedForm.None ? column.Plain.Type : DataType.String,
                column,
                place
            );
        }

        /// <summary>Such structs may gain fields, which a cast would rescue.</summary>
        private static bool IsSameContainerOfStructs(DataType ours, DataType theirs)
        {
            if (ours.Kind != theirs.Kind || (ours as MapType)?.Key != (theirs as MapType)?.Key)
                return false;
            return ours is StructType
                || (ours.ElementType is not null && IsSameContainerOfStructs(ours.ElementType, theirs.ElementType!));
        }

        /// <summary>
        /// Where a table has one name for both kinds of timestamp, the rows keep the kind that they have.
        /// </summary>
        private static DataType WithOwnTimestamps(DataType table, DataType own) =>
            (table, own) switch
            {
                (ArrayType array, ArrayType ours) => new ArrayType(WithOwnTimestamps(array.Element, ours.Element)),
                (MapType map, MapType ours) => map with { Value = WithOwnTimestamps(map.Value, ours.Value) },
                ({ Kind: TypeKind.Timestamp }, { Kind: TypeKind.TimestampNtz }) => own,
                _ => table,
            };

        private void Refuse(Column column, Place place)
        {
            if (request.Evolution != SchemaEvolution.Fail)
                _cast.RescueAll(column, place);
            else if (
                !column.IsAllNull
                && Enumerable.Range(0, column.Length).Any(i => column.IsValid(i) && place.Locate(i) is not null)
            )
                throw new BadDataException(
                    $"field {Printable.Excerpt(place.ToString())} has no column, "
                        + "and schemaEvolutionMode is fail. Add the column to the table, or choose another mode"
                );
        }
    }
}
