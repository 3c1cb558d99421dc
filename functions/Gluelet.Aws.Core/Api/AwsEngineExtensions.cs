using Gluelet.Aws;
using Gluelet.Catalogs;

namespace Gluelet;

/// <summary>Adds AWS to an <see cref="Engine"/>.</summary>
public static class AwsEngineExtensions
{
    /// <summary>
    /// An engine that also serves <c>s3://</c> paths and the Glue catalog, with the AWS SDK's usual credentials and
    /// variables.
    /// </summary>
    public static Engine WithAws(this Engine engine) => engine.WithAws(new());

    /// <summary>The same, with your own credentials, region or S3 client.</summary>
    public static Engine WithAws(this Engine engine, AwsOptions options) =>
        new(AwsEnvironment.AddTo(engine.Environment, options));

    /// <summary>Loads jobs for a Lambda handler of your own. Keep the host for the life of the process.</summary>
    /// <param name="engine">One that was made by <c>WithAws()</c>.</param>
    /// <param name="path">A job file or a folder of them, on disk or on S3.</param>
    /// <param name="cancellationToken">Stops the loading.</param>
    /// <exception cref="InvalidJobException">There is no job, or every job is wrong.</exception>
    public static Task<JobHost> LoadJobsAsync(
        this Engine engine,
        string path,
        CancellationToken cancellationToken = default
    ) =>
        Task.Run(
            () =>
                JobHost.LoadAsync(
                    engine.Environment with
                    {
                        UsualCatalog = CatalogKind.Glue,
                    },
                    path,
                    trustsEvents: true,
                    cancellationToken
                ),
            cancellationToken
        );
}
