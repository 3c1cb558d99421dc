using Xunit.Abstractions;

namespace Gluelet.Tests.Simulation;

public class CommitSimulationTests(ITestOutputHelper output)
{
    private static readonly Dictionary<string, Action<World>> s_sabotages = new()
    {
        ["a claim can be created twice"] = world =>
            world.IgnoresCondition = (path, version) => IsIn("claims/", path) && version is null,
        ["a takeover ignores the version"] = world =>
            world.IgnoresCondition = (path, version) => IsIn("claims/", path) && version is not null,
        ["an aborted run can commit"] = world => world.IgnoresCondition = (path, _) => IsIn("runs/", path),
        ["two rewrites share a turn"] = world => world.IgnoresCondition = (path, _) => path == World.LockPath,
        ["the catalog ignores VersionId"] = world => world.IgnoresCondition = (path, _) => path == "table",
        ["the schema file ignores its version"] = world =>
            world.IgnoresCondition = (path, _) => IsIn("schema.json", path),
        ["listings miss the markers"] = world => world.Hides = path => IsIn("pending/", path),
    };

    [Fact]
    public void Every_row_lands_exactly_once_in_every_schedule()
    {
        int rewrites = 0;
        Dictionary<Fault, int> met = [];
        int count = Seeds.Play(share: 1, seed =>
        {
            Schedule schedule = new(seed);
            schedule.Play();
            rewrites += schedule.Rewrites;
            foreach (var (fault, times) in schedule.FaultsMet)
                met[fault] = met.GetValueOrDefault(fault) + times;
        });

        output.WriteLine($"{count} schedules, {rewrites} rewrites, requests by fault: {string.Join(' ', met)}");
        Assert.All(Enum.GetValues<Fault>(), fault => Assert.True(met[fault] > count / 4));
        Assert.True(rewrites > count / 10);
    }

    [Theory]
    [InlineData(5235)] // A late write to Glue leaves a partition stale, and only events follow.
    public void A_seed_that_once_failed_holds(int seed) => new Schedule(seed).Play();

    /// <summary>
    /// The search covers the first thousand seeds. To be quick, it starts at one that is known to notice.
    /// </summary>
    [Theory]
    [InlineData("a claim can be created twice", 0)]
    [InlineData("a takeover ignores the version", 96)]
    [InlineData("an aborted run can commit", 0)]
    [InlineData("two rewrites share a turn", 80)]
    [InlineData("the catalog ignores VersionId", 27)]
    [InlineData("the schema file ignores its version", 235)]
    [InlineData("listings miss the markers", 0)]
    public void The_simulation_notices_a_broken_commit(string sabotage, int firstSeed)
    {
        var caught = Enumerable
            .Range(firstSeed, 1000)
            .Select(seed => seed % 1000)
            .Select(seed => (seed, Failure: Record.Exception(new Schedule(seed, s_sabotages[sabotage]).Play)))
            .FirstOrDefault(played =>
                played.Failure is BrokenPromise
                && !played.Failure.Message.StartsWith("left over", StringComparison.Ordinal)
            );
        Assert.NotNull(caught.Failure);
        output.WriteLine($"seed {caught.seed}: {caught.Failure.Message}");
    }

    [Fact]
    public void A_seed_always_gives_the_same_schedule()
    {
        static string Story(int seed)
        {
            Schedule schedule = new(seed);
            schedule.Play();
            return $"{schedule.End:O} {string.Join(' ', schedule.FaultsMet)}";
        }

        Assert.All(Enumerable.Range(0, 20), seed => Assert.Equal(Story(seed), Story(seed)));
    }

    private static bool IsIn(string part, string path) => path.StartsWith(World.State + part, StringComparison.Ordinal);
}
