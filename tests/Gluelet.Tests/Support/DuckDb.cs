using DuckDB.NET.Data;

namespace Gluelet.Tests.Support;

/// <summary>The independent reader of everything that Gluelet writes.</summary>
internal static class DuckDb
{
    private static readonly DuckDBConnection s_connection = Open();

    /// <summary>Each row of the query as compact JSON.</summary>
    public static List<string> Rows(string query) => Texts($"SELECT to_json(found)::VARCHAR FROM ({query}) found");

    /// <summary>The first column of each row, as text.</summary>
    public static List<string> Texts(string query)
    {
        lock (s_connection)
        {
            using var command = s_connection.CreateCommand();
            command.CommandText = query;
            using var reader = command.ExecuteReader();
            List<string> texts = [];
            while (reader.Read())
                texts.Add(reader.IsDBNull(0) ? null : reader.GetValue(0).ToString());
            return texts;
        }
    }

    /// <summary>What Athena and Spark would read: all that no leading dot or underscore hides.</summary>
    public static string[] DataFiles(string folder) =>
        !Directory.Exists(folder)
            ? []
            :
            [
                .. Directory
                    .GetFiles(folder, "*", SearchOption.AllDirectories)
                    .Where(file =>
                        !Path.GetRelativePath(folder, file)
                            .Split(Path.DirectorySeparatorChar)
                            .Any(name => name[0] is '_' or '.')
                    )
                    .Order(StringComparer.Ordinal),
            ];

    /// <summary>A table function over Parquet files, to put after FROM. Partition values come as text.</summary>
    public static string Scan(IEnumerable<string> files, bool partitions = true) =>
        $"read_parquet([{string.Join(',', files.Select(file => $"'{file.Replace("'", "''")}'"))}], "
        + $"union_by_name = true, hive_partitioning = {partitions}, hive_types_autocast = false)";

    public static string Scan(string folder) => Scan(DataFiles(folder));

    private static DuckDBConnection Open()
    {
        DuckDBConnection connection = new("DataSource=:memory:;autoinstall_known_extensions=false;threads=1");
        connection.Open();
        using var command = connection.CreateCommand();
        command.CommandText = "SET TimeZone = 'UTC'";
        command.ExecuteNonQuery();
        return connection;
    }
}
