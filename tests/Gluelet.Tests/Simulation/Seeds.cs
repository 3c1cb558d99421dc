namespace Gluelet.Tests.Simulation;

/// <summary>The seeds that a simulation plays. docs/architecture.md has the variables.</summary>
internal static class Seeds
{
    private const int MaxFailures = 10;

    /// <summary>Plays a share of the schedules. It goes on past a failure, since a long search is dear.</summary>
    /// <returns>How many it played.</returns>
    public static int Play(double share, Action<int> play)
    {
        int first = Setting("GLUELET_FIRST_SEED", 0);
        int count = (int)(Setting("GLUELET_SIMULATED_SCHEDULES", 1000) * share);
        string[] failures =
        [
            .. Enumerable
                .Range(first, count)
                .Select(seed => Record.Exception(() => play(seed)) is { } failure ? $"seed {seed}: {failure}" : null)
                .OfType<string>()
                .Take(MaxFailures),
        ];
        Assert.True(failures.Length == 0, string.Join('\n', failures));
        return count;
    }

    private static int Setting(string name, int usual) =>
        Environment.GetEnvironmentVariable(name) is string value ? int.Parse(value) : usual;
}
