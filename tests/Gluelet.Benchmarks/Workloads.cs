using System.Diagnostics;
using System.Text;

namespace Gluelet.Benchmarks;

/// <summary>
/// Seeded JSON Lines of a parcel service, kept in artifacts/bench/. Each record has a <c>day</c> of eight values.
/// </summary>
internal static class Workloads
{
    public const long Bytes = 256_000_000;

    private static readonly string[] s_plain =
        "depot van locker label scan door parcel route driver delay signed return weight customs hub sorted".Split(' ');
    private static readonly string[] s_foreign =
        "배송 완료 택배 기사님 荷物 配達 不在票 посылка курьер доставка δέμα größe 📦 🚚".Split(' ');
    private static readonly string[] s_mixed = [.. s_plain, .. s_foreign[..4]];

    public static string Folder { get; } = Directory.CreateDirectory(Programs.Root + "artifacts/bench").FullName + "/";

    /// <summary>A shape, with <c>.gz</c> or <c>.bz2</c> after it if it is to be packed.</summary>
    public static string PathOf(string name)
    {
        var (shape, codec) = (Path.GetFileNameWithoutExtension(name), Path.GetExtension(name));
        var plain = Cached($"{shape}.json", output => Write(shape, Bytes, output));
        return codec == ""
            ? plain
            : Cached($"{shape}.json{codec}", output => Pipe(codec == ".gz" ? "gzip" : "lbzip2", ["-c", plain], output));
    }

    public static string Cached(string name, Action<Stream> write)
    {
        if (File.Exists(Folder + name))
            return Folder + name;
        using (var output = File.Create(Folder + "draft"))
            write(output);
        File.Move(Folder + "draft", Folder + name);
        return Folder + name;
    }

    /// <summary>Deletes a folder, and gives its path back.</summary>
    public static string Cleared(string folder)
    {
        if (Directory.Exists(folder))
            Directory.Delete(folder, recursive: true);
        return folder;
    }

    public static void Pipe(string program, string[] arguments, Stream output)
    {
        using var process = Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true });
        process.StandardOutput.BaseStream.CopyTo(output, 1 << 20);
        process.WaitForExit();
        if (process.ExitCode != 0)
            throw new InvalidOperationException($"{program} failed");
    }

    public static void Write(string shape, long bytes, Stream output, int days = 8, int seed = 1)
    {
        Random dice = new(seed);
        for (long id = 0, written = 0; written < bytes; id++)
        {
            var members = shape switch
            {
                "flat" => Flat(dice, s_mixed),
                "multibyte" => Flat(dice, s_foreign),
                "nested" => Nested(dice),
                "sparse" => string.Join(',', Enumerable.Range(0, 4).Select(_ => $"'k{dice.Next(9000)}':{id}")),
                _ => Wide(dice),
            };
            var line = Encoding.UTF8.GetBytes(
                $"{{'id':{id},'day':'2026-05-0{dice.Next(days) + 1}',{members}}}\n".Replace('\'', '"')
            );
            output.Write(line);
            written += line.Length;
        }
    }

    private static string Words(Random dice, string[] words, int most) =>
        string.Join(' ', dice.GetItems(words, dice.Next(most) + 1));

    private static string Flat(Random dice, string[] words) =>
        $"'tracking':'{dice.GetHexString(28)}','event':'{Words(dice, words, 1)}','depot':{dice.Next(500)},'customer':{dice.Next(3_000_000)},"
        + $"'scanner':'handheld model {dice.Next(40)} firmware 11.{dice.Next(3)} (rugged; "
        + $"battery pack B)','link':'https://parcels.example/track/{dice.Next(90_000)}',"
        + $"'kilos':{dice.NextDouble() * 30:0.00},'metres':{dice.NextDouble() * 9000:0.000},'fragile':{(dice.Next(3) == 0 ? "true" : "false")},"
        + $"'locker':{(dice.Next(4) == 0 ? $"'L{dice.Next(900)}'" : "null")},'note':'{Words(dice, words, words == s_foreign ? 24 : 6)}{(dice.Next(40) == 0 ? "\\n" : "")}'";

    private static string Nested(Random dice) =>
        $"'driver':{{'id':{dice.Next(50_000)},'name':'{Words(dice, s_mixed, 2)}','van':{{'plate':'{dice.GetHexString(6)}','at':{{'lat':{dice.NextDouble() * 90:0.00000},'lon':{dice.NextDouble() * -180:0.00000}}}}}}},"
        + $"'stops':[{string.Join(',', Enumerable.Range(0, dice.Next(6)).Select(_ => $"{{'house':{dice.Next(300)},'kilos':{dice.NextDouble() * 30:0.00},'street':'S{dice.Next(70_000)}','flags':[{string.Join(',', dice.GetItems(s_mixed, dice.Next(4)).Select(flag => $"'{flag}'"))}]}}"))}],"
        + $"'remark':{(dice.Next(3) == 0 ? $"'{Words(dice, s_mixed, 24)}'" : "null")}";

    /// <summary>25 of 150 fields, in no fixed order.</summary>
    private static string Wide(Random dice)
    {
        var sensors = Enumerable.Range(0, 150).ToArray();
        dice.Shuffle(sensors);
        return string.Join(
            ',',
            sensors[..25]
                .Select(sensor =>
                    $"'sensor_{sensor}':{(sensor % 3) switch { 0 => $"{dice.Next(100_000)}", 1 => $"{dice.NextDouble() * 100:0.0000}", _ => $"'{Words(dice, s_mixed, 1)}'" }}"
                )
        );
    }
}
