using System.Diagnostics;

namespace Gluelet.Benchmarks;

/// <summary>The native <c>bootstrap</c> on small objects, against the emulators of the integration tests.</summary>
internal sealed class Drops(Emulators emulators) : CloudTest(emulators)
{
    private const int Rounds = 15;

    public static async Task MeasureAsync()
    {
        Emulators emulators = new();
        await emulators.InitializeAsync();
        Drops drops = new(emulators);
        try
        {
            await drops.InitializeAsync();
            Console.WriteLine($"| Median of {Rounds} | |\n|---|---|");
            await drops.MeasureStartsAsync();
            await drops.MeasureWarmDropsAsync();
        }
        finally
        {
            await drops.DisposeAsync();
            await emulators.DisposeAsync();
        }
    }

    private static double Median(IEnumerable<double> values) => values.Order().ElementAt(Rounds / 2);

    private async Task MeasureStartsAsync()
    {
        List<double> starts = [];
        while (starts.Count < Rounds)
            starts.Add((await Start("ingest").FirstPoll).TotalMilliseconds);
        Console.WriteLine($"| Process start to first poll | {Median(starts):0} ms |");
    }

    private async Task MeasureWarmDropsAsync()
    {
        var ingest = Start("ingest");
        List<(double Total, double Waiting, double Requests)> drops = [];
        Stopwatch waiting = new();
        var inFlight = 0;
        Aws.Intercept = async (_, pass) =>
        {
            Track(+1);
            var reply = await pass();
            Track(-1);
            return reply;
        };
        for (var round = -3; round < Rounds; round++)
        {
            MemoryStream content = new();
            Workloads.Write("flat", 100_000, content, days: 1, seed: round + 3);
            var drop = await DropAsync($"orders/{round}.json", content.ToArray());
            Aws.Requests.Clear();
            waiting.Reset();
            var clock = Stopwatch.StartNew();
            await ingest.DeliverAsync(drop.Notification());
            if (round >= 0)
                drops.Add((clock.Elapsed.TotalMilliseconds, waiting.Elapsed.TotalMilliseconds, Aws.Requests.Count));
        }

        Console.WriteLine($"| A warm 100 kB object | {Median(drops.Select(drop => drop.Total)):0} ms |");
        Console.WriteLine(
            $"| The same without the emulator's time | {Median(drops.Select(drop => drop.Total - drop.Waiting)):0} ms |"
        );
        Console.WriteLine($"| Its S3 and Glue requests | {Median(drops.Select(drop => drop.Requests))} |");

        void Track(int change)
        {
            lock (waiting)
            {
                if ((inFlight += change) > 0)
                    waiting.Start();
                else
                    waiting.Stop();
            }
        }
    }
}
