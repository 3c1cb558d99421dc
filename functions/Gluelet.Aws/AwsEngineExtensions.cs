using Gluelet.Aws;

namespace Gluelet;

/// <summary>Adds AWS to an <see cref="Engine"/>.</summary>
public static class AwsEngineExtensions
{
    /// <summary>
    /// An engine that also serves <c>s3://</c> paths and the Glue catalog, with the AWS SDK's usual credentials and
    /// variables.
    /// </summary>
    public static Engine WithAws(this Engine engine) => new(AwsEnvironment.AddTo(engine.Environment));
}
