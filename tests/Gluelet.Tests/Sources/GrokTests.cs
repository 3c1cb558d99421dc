using System.Text;

namespace Gluelet.Tests.Sources;

public sealed class GrokTests : SourceBench
{
    [Theory]
    [InlineData("%{INT:id:long} %{WORD:a} %{NOTSPACE:n:int}", "1 x -\n", "", "{'id':1,'a':'x','n':null}")]
    [InlineData("%{IP:a} <%{DATA:b}>(?: %{INT:c})?", "2001:db8::1 <>\n", "", "{'a':'2001:db8::1','b':'','c':null}")]
    [InlineData("%{NOTSPACE:a} %{DATA:b}", "- two words\r\n", ", 'MISSING': '-'", "{'a':null,'b':'two words'}")]
    [InlineData(
        "%{PAIR} (?<rest>.+)",
        "k=v é\n",
        ", 'customPatterns': 'KEY [a-z]\\nPAIR %{KEY:k}=%{KEY:v}'",
        "{'k':'k','v':'v','rest':'é'}"
    )]
    [InlineData("(?:a%{INT:n}|b%{INT:n})", "a1\nb2\n", "", "{'n':'1'} {'n':'2'}")]
    [InlineData(
        "%{INT:a} %{INT:b}",
        "1 2\n3 4 new field\n",
        "",
        "{'a':'1','b':'2','_unmatched':null} {'a':'3','b':'4','_unmatched':'new field'}"
    )]
    [InlineData("<%{DATA:a}> %{INT:b}", "<x> 1 <y> 2\n", "", "{'a':'x','b':'1','_unmatched':'<y> 2'}")]
    [InlineData("%{INT:a}", "1\n2x\n", "", "{'a':'1','_corrupt_record':null} {'a':null,'_corrupt_record':'2x'}")]
    [InlineData(
        "%{TIMESTAMP_ISO8601:a} %{LOGLEVEL:b}",
        "2026-03-01T10:00:00.5Z WARN\n",
        "",
        "{'a':'2026-03-01T10:00:00.5Z','b':'WARN'}"
    )]
    public async Task A_pattern_gives_these_rows(string pattern, string text, string options, string rows)
    {
        Folder.Write("in/a.log", text);
        Succeeds(await ReadAsync("grokLog", $"'logFormat': '{pattern}'{options}"));
        Assert.Equal(rows, Rows());
    }

    [Theory]
    [InlineData("%{WROD:a}", "Did you mean 'WORD'?")]
    [InlineData("%{WORD}", "it names no field")]
    [InlineData("%{WORD:a:number}", "expected the type string")]
    [InlineData("(?=a)%{WORD:a}", "lookarounds")]
    [InlineData("(%{WORD:a}", "no regular expression")]
    [InlineData("%{SELF:a}", "Does one name itself?")]
    public async Task A_wrong_pattern_is_named(string pattern, string message) =>
        Fails(await ReadAsync("grokLog", $"'logFormat': '{pattern}', 'customPatterns': 'SELF %{{SELF}}'"), 2, message);

    [Theory]
    [InlineData("TIMESTAMP_ISO8601", "2026-03-01 00:00:01,123", 1772323201123)]
    [InlineData("HTTPDATE", "01/Mar/2026:02:00:01 +0200", 1772323201000)]
    public async Task A_built_in_time_needs_no_format(string pattern, string text, long millis)
    {
        Folder.Write("in/a.log", text);
        Succeeds(await ReadAsync("grokLog", $"'logFormat': '%{{{pattern}:t:timestamp}}'"));
        Assert.Equal($"{{'t':{millis}}}", Rows("epoch_ms(t) AS t"));
    }

    [Fact]
    public async Task A_pattern_that_would_backtrack_for_ever_ends()
    {
        Folder.Write("in/a.log", $"aab\n{new string('a', 200)}\n");
        Succeeds(await ReadAsync("grokLog", "'logFormat': '(?<x>(?:a+a+)+)b'"));
        Assert.Equal("{'x':'aa'} {'x':null}", Rows("x"));
    }

    [Theory]
    [InlineData(
        "grokLog",
        "'logFormat': '%{COMBINEDAPACHELOG}'",
        "192.0.2.1 - - [01/Mar/2026:10:00:00 +0000] \"GET / HTTP/1.1\" 200 5 \"-\" \"curl\"\n"
    )]
    [InlineData("csv", "'header': true, 'inferSchema': true", "#Version: 1\n#Fields: a b A\n1\t\"x\\\\y\"\t2\n\t\t\n")]
    [InlineData(
        "csv",
        "'header': true, 'unescapedQuoteHandling': 'STOP_AT_CLOSING_QUOTE'",
        "a,A\n\"x\"y\",\"1\n2\"\na,A\n"
    )]
    [InlineData(
        "csv",
        "'charToEscapeQuoteEscaping': '#', 'unescapedQuoteHandling': 'BACK_TO_DELIMITER'",
        "\"x#\\\",\"\\\"y\"z\n"
    )]
    public async Task Any_damage_gives_rows_or_a_clean_error(string format, string options, string text)
    {
        Random dice = new(14);
        Folder.Write("in/whole", text);
        for (int n = 0; n < 150; n++)
            Folder.Write($"in/{n}", Mutations.Of(Encoding.UTF8.GetBytes(text + text), dice));

        Outcome run = await ReadAsync(format, options);

        Assert.True(run.Code is 0 or 1 && !run.Error.Contains("a fault in Gluelet"), run.Error);
        Assert.NotEqual("", Rows());
    }
}
