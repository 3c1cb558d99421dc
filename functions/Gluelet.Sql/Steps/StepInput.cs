using System.Text.RegularExpressions;
using Gluelet.Sql.Native;
using Gluelet.Sql.Spark;
using Gluelet.Types;

namespace Gluelet.Sql.Steps;

/// <summary>
/// The view that a step's query reads. A field that has shown no value has DuckDB's type NULL, which suits any
/// expression. So has a field that the rows lack, if the query names it and it is known to exist. Any other name is an
/// error, since it may be misspelt.
/// </summary>
/// <param name="known">The fields that are known to exist.</param>
internal sealed partial class StepInput(Database database, string scan, StructType stored, StructType known)
{
    public const string Name = "input";

    /// <summary>Glue's name for it.</summary>
    private const string Synonym = "myDataSource";

    /// <summary>The column or field that was not found, if that is what failed.</summary>
    public static string? MissingName(GlueletException failure) =>
        failure is SqlException refusal && NotFound().Match(refusal.FirstLine) is { Success: true } found
            ? found.Groups["name"].Value
            : (failure as TranslationException)?.MissingName;

    /// <summary>
    /// Gives fields that came through the query their source keys again, and their marks as unparsed.
    /// </summary>
    public static DataType WithSpellings(DataType result, DataType? input) =>
        (result, input) switch
        {
            (StructType row, StructType source) => new StructType([
                .. row.Fields.Select(field =>
                    source.Find(field.Name) is Field same
                        ? new Field(field.Name, WithSpellings(field.Type, same.Type), same.Spelling)
                        : field with
                        {
                            IsDeclared = true,
                        }
                ),
            ]),
            (ArrayType array, ArrayType source) => new ArrayType(WithSpellings(array.Element, source.Element)),
            ({ Kind: TypeKind.String }, { Unparsed: not UnparsedForm.None }) => input,
            _ => result,
        };

    /// <summary>Creates the view.</summary>
    public BoundQuery Bind(IStepQuery query, IReadOnlyDictionary<string, StructType> lookups)
    {
        for (StructType schema = stored; ; )
        {
            IEnumerable<string> columns = schema.Fields.Select(field =>
                $"{ValueOf(field)} AS {SqlText.Name(field.Name)}"
            );
            database.Execute(
                $"CREATE OR REPLACE VIEW {Name} AS SELECT {string.Join(", ", columns)} FROM ({scan}); "
                    + $"CREATE OR REPLACE VIEW {Synonym} AS FROM {Name}"
            );
            try
            {
                return query.Bind(
                    database,
                    new Dictionary<string, StructType>(lookups, StringComparer.OrdinalIgnoreCase)
                    {
                        [Name] = schema,
                        [Synonym] = schema,
                    }
                );
            }
            catch (GlueletException failure)
                when (MissingName(failure) is string name
                    && With(schema, known, name) is StructType grown
                    && !grown.Equals(schema)
                )
            {
                schema = grown;
            }
        }
    }

    /// <summary>Adds each field of this name that <paramref name="known"/> has, at any depth.</summary>
    private static DataType With(DataType type, DataType? known, string name) =>
        (type, known) switch
        {
            (StructType row, StructType other) => new StructType([
                .. row.Fields.Select(field =>
                    field with
                    {
                        Type = With(field.Type, other.Find(field.Name)?.Type, name),
                    }
                ),
                .. other.Find(name) is Field missing && row.Find(name) is null
                    ? [new(missing.Name, DataType.Untyped)]
                    : Array.Empty<Field>(),
            ]),
            (ArrayType array, ArrayType other) => new ArrayType(With(array.Element, other.Element, name)),
            _ => type,
        };

    private static bool HasUntyped(DataType type) =>
        type switch
        {
            StructType row => row.Fields.Any(field => HasUntyped(field.Type)),
            ArrayType array => HasUntyped(array.Element),
            MapType map => HasUntyped(map.Value),
            _ => type.IsUntyped,
        };

    [GeneratedRegex(
        "^Binder Error: .*?(Referenced column|Referenced table|"
            + """does not have a column named|Could not find key|Column) "(?<name>[^"]+)["]""",
        RegexOptions.ExplicitCapture
    )]
    private static partial Regex NotFound();

    private static string ValueOf(Field field) =>
        field.Type.IsUntyped ? "NULL"
        : HasUntyped(field.Type) ? $"{SqlText.Name(field.Name)}::{SqlText.Type(field.Type)}"
        : SqlText.Name(field.Name);
}
