namespace Gluelet.IntegrationTests;

public sealed class ScheduleTests(Emulators emulators) : CloudTest(emulators)
{
    [Fact]
    public async Task A_schedule_reads_what_the_events_missed()
    {
        Sandbox ingest = Start("ingest"),
            schedule = Start("schedule");
        Drop seen = await DropAsync("orders/a", Content.Orders(0)),
            late = await DropAsync("orders/b c+d", Content.Orders(4));
        await ingest.DeliverAsync(seen.Notification());

        Assert.Equal(1, (await schedule.DeliverAsync(Events.Scheduled)).NumberAt("objects"));
        Assert.Equal(0, (await schedule.DeliverAsync(new JsonObject())).NumberAt("objects"));
        Assert.Equal(1, (await ingest.DeliverAsync(late.Notification())).NumberAt("skipped"));
        await AssertIdsAsync(8);
    }

    [Fact]
    public async Task A_job_that_names_only_tables_finds_them_in_Glue()
    {
        await Aws.CallGlueAsync(
            "CreateDatabase",
            new JsonObject
            {
                ["DatabaseInput"] = new JsonObject { ["Name"] = Database, ["LocationUri"] = $"s3://{Lake}/warehouse/" },
            }
        );
        await DropAsync("orders/a", Content.Orders(0));
        await Start("schedule").DeliverAsync(Events.Scheduled);
        var copy = JsonNode.Parse(
            $$$"""{"name":"copy","source":{"database":"{{{Database}}}","table_name":"orders"},"target":{"database":"{{{Database}}}","table_name":"copy"}}"""
        );

        await Start("schedule", copy).DeliverAsync(Events.Scheduled);

        await AssertIdsAsync(4, "copy");
    }

    [Fact]
    public async Task An_event_may_name_one_job()
    {
        var schedule = Start("schedule", Job("first"), Job("second"));
        await DropAsync("orders/a", Content.Orders(0));
        await schedule.DeliverAsync(new JsonObject { ["job"] = "second" });

        await AssertIdsAsync(4, "second");
        Assert.Null(await TableAsync("first"));
        Assert.Contains("Did you mean 'second'?", (await schedule.InvokeAsync("""{"job":"secnod"}""")).Error);
        Assert.Contains("""{"job": "NAME"}""", (await schedule.InvokeAsync("""{"jobs":["first"]}""")).Error);
    }

    [Fact]
    public async Task A_broken_object_fails_one_run_and_holds_nothing_back()
    {
        var schedule = Start("schedule");
        await DropAsync("orders/a", Content.Lines("no JSON at all"));
        await DropAsync("orders/b", Content.Orders(0));
        Assert.Contains($"s3://{Raw}/orders/a", (await schedule.InvokeAsync(Events.Scheduled)).Error);

        await DropAsync("orders/c", Content.Orders(4));
        await schedule.DeliverAsync(Events.Scheduled);
        await AssertIdsAsync(8);
    }
}
