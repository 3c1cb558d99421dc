namespace Gluelet.Tests.Simulation;

public class FollowerSimulationTests
{
    [Fact]
    public void A_job_that_reads_a_Delta_table_ends_with_its_rows_once_in_every_schedule()
    {
        int count = int.Parse(Environment.GetEnvironmentVariable("GLUELET_SIMULATED_SCHEDULES") ?? "1000") / 4;
        int stops = 0;
        for (int seed = 0; seed < count; seed++)
        {
            FollowerSchedule schedule = new(seed);
            if (Record.Exception(schedule.Play) is { } failure)
                Assert.Fail($"seed {seed}: {failure}");
            stops += schedule.Stops;
        }

        Assert.True(stops > count / 20, $"only {stops} runs met an overwrite of their source");
    }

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
