using Gluelet.Aws.Glue;
using Gluelet.Aws.S3;
using Gluelet.Catalogs;
using Gluelet.Storage;
using Gluelet.Tables;

namespace Gluelet.Aws;

internal static class AwsEnvironment
{
    /// <summary>
    /// Local paths and S3, each with its catalog. Nothing of AWS is set up until an <c>s3://</c> path is used.
    /// </summary>
    public static JobEnvironment AddTo(JobEnvironment local, AwsOptions options)
    {
        GlueCatalog glue = new(new JsonClient(JsonService.Glue, options: options));
        return local with
        {
            Store = new RoutingStore(new LocalStore(), new S3Store(new S3Client(options: options))),
            Catalogs = kind => kind == CatalogKind.Glue ? glue : local.Catalogs(kind),
            SearchedCatalogs = [CatalogKind.Local, CatalogKind.Glue],
            Secrets = new AwsSecrets(options),
        };
    }

    /// <summary>No AWS at all: each bucket is a folder, and every table is in the local catalog.</summary>
    public static JobEnvironment OnFolders(JobEnvironment local, IReadOnlyDictionary<string, string> folderOfBucket) =>
        local with
        {
            Store = new RoutingStore(new LocalStore(), new FolderBuckets(folderOfBucket)),
            Catalogs = _ => local.Catalogs(CatalogKind.Local),
        };
}
