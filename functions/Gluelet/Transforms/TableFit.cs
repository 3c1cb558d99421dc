using Gluelet.Columns;
using Gluelet.Commits;
using Gluelet.Formats;
using Gluelet.Types;

namespace Gluelet.Transforms;

/// <summary>Gives any rows the table's names, order and types, as the JSON reader does by itself.</summary>
internal sealed class TableFit() : ColumnTransform(label: "")
{
    public override Column Apply(Column rows, BatchWork work)
    {
        ReadRequest request = work.Context.Request;
        string rescued = request.Names.NameFor(work.Context.Records.RescuedColumn);
        Column fitted = work.WithRescued(
            new Fitting(work, request).Struct(rows, request.TableSchema, Place.Root),
            rescued
        );
        // A Parquet file needs a column, even for rows that have no values yet.
        return ((StructType)fitted.Type).Without([.. request.PartitionKeys]).Fields.Count > 0
            ? fitted
            : fitted.WithMembers([.. fitted.Members(), new(rescued, Column.Nulls(DataType.String, rows.Length))]);
    }

    private sealed class Fitting(BatchWork work, ReadRequest request)
    {
        private readonly ColumnNames _names = request.Names;
        private readonly Cast _cast = new(work, work.Context.Records.Times, isExact: true) { Names = request.Names };

        public Column Struct(Column column, StructType? table, Place place)
        {
            List<NamedColumn> sources = column.Members(),
                fitted = [];
            IReadOnlyList<Field> fields = table?.Fields ?? [];
            NamedColumn?[] matches = Match(sources, fields);
            foreach ((Field field, NamedColumn? source) in fields.Zip(matches))
            {
                if (source is not null)
                    work.Routes?.Add($"{place.Field(column, source.Name)} {field.Name}");
                fitted.Add(
                    new(
                        field.Name,
                        source is null
                            ? Column.Nulls(field.Type, column.Length)
                            : Value(source.Column, field.Type, place.Field(column, field.Name))!,
                        field.Spelling
                    )
                );
            }
            HashSet<string> taken = new(fields.Select(field => field.Name), StringComparer.OrdinalIgnoreCase);
            // A spelling that the reader gave a suffix is the later one, and gets the suffix here too.
            string[] names = new string[sources.Count];
            foreach (
                (int index, NamedColumn source) in sources.Index().OrderBy(entry => entry.Item.Spelling is not null)
            )
                names[index] = _names.UniqueNameFor(KeyOf(source), taken);
            foreach ((NamedColumn source, string name) in sources.Zip(names))
            {
                string key = KeyOf(source);
                if (
                    key.Length == 0
                    || (
                        table is not null
                        && request.Evolution != SchemaEvolution.AddNewColumns
                        && !(place == Place.Root && IsAdded(key))
                    )
                )
                {
                    Refuse(source.Column, place.Field(column, key));
                    continue;
                }
                bool isKey =
                    place == Place.Root && request.PartitionKeys.Contains(name, StringComparer.OrdinalIgnoreCase);
                if (
                    Value(
                        source.Column,
                        isKey && source.Column.Type.IsUntyped ? DataType.String : null,
                        place.Field(column, name)
                    )
                    is not Column value
                )
                    continue;
                work.Routes?.Add($"{place.Field(column, source.Name)} {name}");
                fitted.Add(new(name, value, key == name ? null : key));
            }
            return column.WithMembers(fitted);
        }

        private static string KeyOf(NamedColumn source) => source.Spelling ?? source.Name;

        /// <summary>The source of each field, which is taken out of the list. A field's own spelling has the first claim.</summary>
        private NamedColumn?[] Match(List<NamedColumn> sources, IReadOnlyList<Field> fields)
        {
            NamedColumn?[] matches = new NamedColumn?[fields.Count];
            Claim(field => field.Spelling ?? field.Name, KeyOf);
            Claim(field => _names.Fold(field.Name), source => _names.Fold(KeyOf(source)));
            return matches;

            void Claim(Func<Field, string> ofField, Func<NamedColumn, string> ofSource)
            {
                Dictionary<string, int> free = [];
                for (int i = 0; i < fields.Count && sources.Count > 0; i++)
                {
                    if (matches[i] is null)
                        free.TryAdd(ofField(fields[i]), i);
                }
                sources.RemoveAll(source =>
                    free.Remove(ofSource(source), out int at) && (matches[at] = source) is not null
                );
            }
        }

        /// <summary>Null for a new field that has nothing to make a column of.</summary>
        private Column? Value(Column column, DataType? table, Place place) =>
            (column.Type, table) switch
            {
                (StructType, null or StructType) => Struct(column, table as StructType, place)
                    is { Type: StructType { Fields.Count: > 0 } } row
                    ? row
                    : null,
                (ArrayType, null or ArrayType) => Elements(column, (table as ArrayType)?.Element, place),
                (MapType, null) => Elements(column, null, place),
                (MapType ours, MapType theirs) when ours.Key == theirs.Key => Elements(column, theirs.Value, place),
                ({ IsUntyped: true }, null) => request.DefersUntypedFields
                    ? null
                    : column with
                    {
                        Type = DataType.String,
                    },
                // A catalog has one name for both kinds of timestamp.
                (_, null) or ({ Kind: TypeKind.TimestampNtz }, { Kind: TypeKind.Timestamp }) => column.Plain,
                _ => _cast.To(table, column, place),
            };

        private Column? Elements(Column column, DataType? table, Place place) =>
            Value(column.Elements, table, place.Elements(column)) is Column elements
                ? column.WithElements(elements)
                : null;

        private bool IsAdded(string name) =>
            work.Context.IsSafetyColumn(name)
            || name == work.Context.Records.FileNameColumn
            || name == work.Context.Records.FileTimeColumn;

        private void Refuse(Column column, Place place)
        {
            if (request.Evolution != SchemaEvolution.Fail)
                _cast.RescueAll(column, place);
            else if (
                !column.IsAllNull
                && Enumerable.Range(0, column.Length).Any(i => column.IsValid(i) && place.Locate(i) is not null)
            )
                throw new BadDataException(
                    $"field {Printable.Excerpt(place.ToString())} has no column, and schemaEvolutionMode is fail. Add the column to the table, or choose another mode"
                );
        }
    }
}
