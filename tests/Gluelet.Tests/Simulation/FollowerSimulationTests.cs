namespace Gluelet.Tests.Simulation;

public class FollowerSimulationTests
{
    [Fact]
    public void A_job_that_reads_a_Delta_table_ends_with_its_rows_once_in_every_schedule()
    {
        int stops = 0;
        int count = Seeds.Play(share: 0.25, seed =>
        {
            FollowerSchedule schedule = new(seed);
            schedule.Play();
            stops += schedule.Stops;
        });

        Assert.True(stops > count / 20, $"only {stops} runs met an overwrite of their source");
    }

    /// <summary>Runs with different predicates kept restarting each other's cursor.</summary>
    [Theory]
    [InlineData(2539)]
    [InlineData(2587)]
    [InlineData(4809)]
    [InlineData(5075)]
    [InlineData(6752)]
    [InlineData(6769)]
    [InlineData(7443)]
    public void A_seed_that_once_failed_holds(int seed) => new FollowerSchedule(seed).Play();

    [Fact]
    public void The_simulation_notices_a_claim_that_ignores_its_condition()
    {
        string folder = $"{FollowerSchedule.Copy}_gluelet/claims/";
        void Sabotage(World world) =>
            world.IgnoresCondition = (path, _) => path.StartsWith(folder, StringComparison.Ordinal);

        Assert.Contains(Enumerable.Range(0, 250), seed =>
            Record.Exception(new FollowerSchedule(seed, Sabotage).Play) is BrokenPromise
        );
    }
}
