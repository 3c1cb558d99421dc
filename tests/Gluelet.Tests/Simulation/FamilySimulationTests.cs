namespace Gluelet.Tests.Simulation;

public class FamilySimulationTests
{
    [Fact]
    public void Each_target_and_each_child_ends_with_its_rows_once_in_every_schedule()
    {
        int undelivered = 0;
        int count = Seeds.Play(share: 0.25, seed =>
        {
            FamilySchedule schedule = new(seed);
            schedule.Play();
            undelivered += schedule.Undelivered;
        });
        Assert.True(undelivered > count / 20, $"only {undelivered} rounds left rows in an outbox");
    }

    [Theory]
    [InlineData("children.json")]
    [InlineData("/claims/relationalize/")]
    public void The_simulation_notices_a_write_that_ignores_its_condition(string part) =>
        Assert.Contains(Enumerable.Range(0, 250), seed =>
            IsNoticed(seed, world => world.IgnoresCondition = (path, _) => path.Contains(part))
        );

    [Fact]
    public void The_simulation_notices_an_outbox_that_listings_miss() =>
        Assert.Contains(Enumerable.Range(0, 250), seed =>
            IsNoticed(seed, world => world.Hides = path => path.Contains("/outbox/"))
        );

    private static bool IsNoticed(int seed, Action<World> sabotage) =>
        Record.Exception(new FamilySchedule(seed, sabotage).Play) is BrokenPromise;
}
