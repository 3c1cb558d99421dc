using Gluelet.Storage;

namespace Gluelet.Catalogs;

internal enum CatalogKind
{
    Local,
    Glue,
}

internal static class CatalogKinds
{
    /// <summary>Glue for a path on S3, and otherwise the local catalog.</summary>
    public static CatalogKind For(string path) => StorePath.IsS3(path) ? CatalogKind.Glue : CatalogKind.Local;
}
