using System.Diagnostics;
using DotNet.Testcontainers.Builders;
using Testcontainers.LocalStack;

namespace Gluelet.IntegrationTests.Support;

/// <summary>
/// One S3 and one Glue for all tests, started by <c>infra/local-aws</c>. With a Docker engine, LocalStack serves S3
/// instead. Glue is always moto's, because LocalStack's is paid. GLUELET_TEST_S3 forces <c>moto</c> or
/// <c>localstack</c>.
/// </summary>
public sealed class Emulators : IAsyncLifetime
{
    /// <summary>The last image that starts without a licence token.</summary>
    private const string LocalStackImage = "localstack/localstack:4.14.0";

    private Process _moto;
    private LocalStackContainer _localStack;

    /// <summary>The variables that <c>infra/local-aws</c> tells its user to set.</summary>
    public Dictionary<string, string> SampleSettings { get; private set; }

    public string Glue => SampleSettings["AWS_ENDPOINT_URL"];

    public string S3 => _localStack?.GetConnectionString().TrimEnd('/') ?? Glue;

    public async Task InitializeAsync()
    {
        _moto = Programs.Start(Programs.Root + "infra/local-aws", ["--port", "0"]);
        var errors = _moto.StandardError.ReadToEndAsync();
        while (SampleSettings is null)
        {
            var line = await _moto.StandardOutput.ReadLineAsync()
                ?? throw new InvalidOperationException($"infra/local-aws did not start: {await errors}");
            if (line.Split(' ') is ["export", .. var settings])
                SampleSettings = settings
                    .Select(setting => setting.Split('='))
                    .ToDictionary(pair => pair[0], pair => pair[1]);
        }

        _localStack = Environment.GetEnvironmentVariable("GLUELET_TEST_S3") switch
        {
            "moto" => null,
            "localstack" => new LocalStackBuilder(LocalStackImage).Build(),
            null or "" => LocalStackIfDockerAnswers(),
            var other => throw new InvalidOperationException(
                $"GLUELET_TEST_S3 is '{other}': expected moto or localstack"
            ),
        };
        if (_localStack is not null)
            await _localStack.StartAsync();
    }

    public async Task DisposeAsync()
    {
        _moto?.Kill(entireProcessTree: true);
        _moto?.Dispose();
        if (_localStack is not null)
            await _localStack.DisposeAsync();
    }

    private static LocalStackContainer LocalStackIfDockerAnswers()
    {
        try
        {
            return new LocalStackBuilder(LocalStackImage).Build();
        }
        catch (DockerUnavailableException)
        {
            return null;
        }
    }
}

[CollectionDefinition(nameof(Emulators))]
public sealed class SharedEmulators : ICollectionFixture<Emulators>;
