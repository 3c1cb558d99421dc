using System.Text.Json.Nodes;
using Gluelet.Catalogs;
using Gluelet.Columns;
using Gluelet.Compression;
using Gluelet.Options;
using Gluelet.Storage;
using Gluelet.Types;

namespace Gluelet.Formats;

/// <summary>Files of another writer, which are to become a catalog table where they lie.</summary>
/// <param name="Options">The source's, with which they were read.</param>
/// <param name="Columns">Named as the files name them, and without the partition keys.</param>
internal sealed record Crawl(OptionSet Options, ReadRequest Request, StructType Columns, List<string> Warnings)
{
    /// <summary>Whether a person gave the columns.</summary>
    public bool IsDeclared { get; init; }

    /// <summary>Hands over the rows for as long as it is told to. It gives none if the columns are declared.</summary>
    public required Action<Func<Batch, bool>> ReadRows { get; init; }

    /// <summary>The columns as a catalog names them, each with the files' name for its key.</summary>
    public StructType Respelt => (StructType)Respell(Columns, ColumnNames.Catalog);

    /// <summary>Every field, at any depth.</summary>
    public static IEnumerable<Field> FieldsIn(DataType? type) =>
        type is StructType row ? row.Fields.SelectMany(field => FieldsIn(field.Type).Prepend(field))
        : type is null ? []
        : FieldsIn(type.ElementType);

    /// <summary>Whether a field's name differs from its key in more than case.</summary>
    public static bool IsRenamed(Field field) => !field.Name.Equals(field.Key, StringComparison.OrdinalIgnoreCase);

    public void WarnOfAthena(string problem) => Warnings.Add($"Athena {problem}");

    /// <summary>Looks at the start of each object's first file.</summary>
    public IEnumerable<(Split Source, T Head)> Heads<T>(Func<Stream, T> read)
    {
        SourceOpener opener = Request.OpenSources();
        System.Text.Encoding? encoding = TextEncodings.From(Options);
        foreach ((int index, Split source) in Request.Sources.Index())
        {
            using Unpacker files = new(opener.Open(index), UnpackOptions.For(Request.Budget, int.MaxValue, encoding));
            T head;
            try
            {
                head = read(TextEncodings.OpenAsUtf8(files.MoveNext() ? files.Current : Stream.Null, encoding));
            }
            catch (BadDataException wrong)
            {
                throw new GlueletException(new SourceFailure(source, wrong).Message, wrong);
            }
            yield return (source, head);
        }
    }

    private static DataType Respell(DataType type, ColumnNames names)
    {
        if (type is ArrayType array)
            return new ArrayType(Respell(array.Element, names.OfFields));
        if (type is MapType map)
            return map with { Value = Respell(map.Value, names.OfFields) };
        if (type is not StructType row)
            return type;

        // A key that needs no respelling keeps its name, by which every engine finds it.
        HashSet<string> taken = [];
        Field[] fields = [.. row.Fields];
        foreach ((int at, Field field) in row.Fields.Index().OrderBy(each => !IsName(each.Item.Key)))
        {
            string name = names.UniqueNameFor(field.Key, taken);
            fields[at] = new(name, Respell(field.Type, names.OfFields), name == field.Key ? null : field.Key);
        }
        return new StructType(fields);

        bool IsName(string key) => names.NameFor(key).Equals(key, StringComparison.OrdinalIgnoreCase);
    }
}

/// <summary>How a catalog describes crawled files.</summary>
/// <param name="Columns">A field that has a spelling is read from the key of that spelling.</param>
internal sealed record CrawledFiles(StorageFormat Storage, StructType Columns)
{
    /// <summary>The names of the options that <see cref="Storage"/> passes on to Athena.</summary>
    public IReadOnlyList<string> DescribedOptions { get; init; } = [];

    /// <summary>What a reader must be told beside the options that were given.</summary>
    public JsonObject FoundOptions { get; init; } = [];
}
