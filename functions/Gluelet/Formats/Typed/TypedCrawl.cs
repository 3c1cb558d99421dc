using Gluelet.Catalogs;
using Gluelet.Types;

namespace Gluelet.Formats.Typed;

/// <summary>Describes files that name their own columns. No SerDe property can give those other names.</summary>
internal static class TypedCrawl
{
    public static CrawledFiles Describe(Crawl crawl, StorageFormat storage)
    {
        StructType columns = new([.. crawl.Respelt.Fields.Select(WithOwnName)]);
        if (Crawl.FieldsIn(columns).FirstOrDefault(Crawl.IsRenamed) is Field lost)
        {
            throw new InvalidJobException(
                $"a catalog cannot have the files' name '{Printable.Excerpt(lost.Key)}', and Athena would read "
                    + "any other as null. Leave that column out of a schema, or copy the files with gluelet convert"
            );
        }
        return new(storage, (StructType)columns.Map(field: field => field with { Spelling = null }));
    }

    /// <summary>Unlike a struct's field, a column may have punctuation, which a query then puts in quotes.</summary>
    private static Field WithOwnName(Field column) =>
        column.Key.Contains(',') || column.Key != column.Key.Trim()
            ? column
            : column with
            {
                Name = column.Key.ToLowerInvariant(),
            };
}
