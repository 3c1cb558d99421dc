using Gluelet.Aws.Glue;
using Gluelet.Aws.S3;
using Gluelet.Catalogs;
using Gluelet.Execution;
using Gluelet.Jobs;
using Gluelet.Sql;
using Gluelet.Storage;

namespace Gluelet.Aws;

internal static class AwsEnvironment
{
    /// <summary>Local paths and S3, each with its catalog. Nothing of AWS is set up until an <c>s3://</c> path is used.</summary>
    public static JobEnvironment Create(MemoryBudget budget)
    {
        LocalCatalog local = CreateLocalCatalog();
        GlueCatalog glue = new(new GlueClient());
        return new(new RoutingStore(new LocalStore(), new S3Store(new S3Client())), kind => kind == CatalogKind.Glue ? glue : local, budget) { Sql = new DuckDbEngine() };
    }

    /// <summary>No AWS at all: each bucket is a folder, and every table is in the local catalog.</summary>
    public static JobEnvironment CreateOnFolders(IReadOnlyDictionary<string, string> folderOfBucket, MemoryBudget budget)
    {
        LocalCatalog local = CreateLocalCatalog();
        return new(new RoutingStore(new LocalStore(), new FolderBuckets(folderOfBucket)), _ => local, budget) { Sql = new DuckDbEngine() };
    }

    private static LocalCatalog CreateLocalCatalog() => new(StorePath.WorkingFolder + ".gluelet/");
}
