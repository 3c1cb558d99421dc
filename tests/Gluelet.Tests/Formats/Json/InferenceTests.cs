using Gluelet.Formats;
using static Gluelet.Tests.Formats.Json.JsonBench;

namespace Gluelet.Tests.Formats.Json;

public class InferenceTests
{
    private static readonly string s_padding = new(' ', 60);

    [Theory]
    [InlineData("1", "0.5", "1.0", "0.5")]
    [InlineData("null", "{'x':[1]}", "null", "{'x':[1]}")]
    [InlineData("{}", "{'x':1}", "{'x':null}", "{'x':1}")]
    [InlineData("[]", "[{'x':1}]", "[]", "[{'x':1}]")]
    [InlineData("[{'y':1}]", "[{'x':1}]", "[{'x':null,'y':1}]", "[{'x':1,'y':null}]")]
    [InlineData("{'x': 1}", "true", "'{`x`: 1}'", "'true'")]
    [InlineData("1.50", "'NaN'", "'1.50'", "'NaN'")]
    public void A_type_that_first_shows_in_the_last_record_counts(
        string early,
        string late,
        string earlyCell,
        string lateCell
    )
    {
        string text =
            string.Concat(Enumerable.Repeat($"{{'k':1,'v':{early}}}{s_padding}\n", 20)) + $"{{'k':2,'v':{late}}}";
        string[] rows = [.. Enumerable.Repeat($"{{'k':1,'v':{earlyCell}}}", 20), $"{{'k':2,'v':{lateCell}}}"];
        Expect("{}", text, rows);
        Expect("{}", IntoCatalog(), text, rows);
    }

    [Fact]
    public void A_spelling_that_gets_its_own_column_late_takes_its_earlier_values_and_their_type_along() =>
        Expect(
            "{}",
            $"{{'e':'a'}}{s_padding}\n{{'E':1}}{s_padding}\n{{'E':2,'e':'b'}}",
            "{'E_1':null,'e':'a'}",
            "{'E_1':1,'e':null}",
            "{'E_1':2,'e':'b'}"
        );

    [Fact]
    public void A_table_remembers_which_spelling_has_which_column()
    {
        using JsonBench first = new() { Request = IntoCatalog() };
        first.Read("{'E':1,'e':'a'}");
        Expect(
            "{}",
            request => IntoCatalog()(request) with { TableSchema = first.Result.Schema },
            "{'e':'b'}\n{'E':2}",
            "{'e':null,'e_1':'b'}",
            "{'e':2,'e_1':null}"
        );
    }

    [Fact]
    public void A_catalog_table_gets_plain_names_and_untyped_fields_wait() =>
        Expect(
            "{}",
            IntoCatalog(),
            "{'Unit Price':1,'s':{'A-b':2,'이름':3,'gap':null},'none':[],'blank':'','a.b':4,'a_b':5}",
            "{'a_b':4,'a_b_1':5,'blank':'','s':{'a_b':2,'이름':3},'unit_price':1}"
        );

    [Fact]
    public void Rows_with_no_values_yet_still_count() =>
        Expect("{}", IntoCatalog(), "{}\n{'a':null}", "{'_rescued_data':null}", "{'_rescued_data':null}");

    [Fact]
    public void A_table_keeps_its_types_and_order_and_new_fields_follow() =>
        Expect(
            "{}",
            IntoCatalog("z double, s struct<m:bigint>, unused int"),
            "{'Z':1,'s':{'a':'x','m':'two'},'b':true}",
            "{'z':1.0,'s':{'m':null,'a':'x'},'unused':null,'b':true,'_rescued_data':'{`s.m`:`two`}'}"
        );

    [Fact]
    public void New_fields_can_be_rescued_or_refused()
    {
        const string Text = "{'k':1,'gap':null}\n{'k':2,'new':{'a': [1]}}";
        Expect(
            "{}",
            IntoCatalog("k int", SchemaEvolution.Rescue),
            Text,
            "{'k':1,'_rescued_data':null}",
            "{'k':2,'_rescued_data':'{`new`:{`a`:[1]}}'}"
        );
        using JsonBench bench = new() { Request = IntoCatalog("k int", SchemaEvolution.Fail) };
        Assert.Contains("line 2: field new has no column, and schemaEvolutionMode is fail", bench.Read(Text).Failure);
    }

    [Fact]
    public void The_table_overrules_the_schema_and_its_other_columns_stay_null() =>
        Expect(
            "{'schema':'k int, n string'}",
            IntoCatalog("old string, k double"),
            "{'k':1,'n':2,'old':'x'}",
            "{'old':null,'k':1.0,'n':'2'}"
        );

    [Fact]
    public void Hints_fix_some_fields_and_leave_the_rest() =>
        Expect(
            "{'schemaHints':'m map<string,int>, s.d date, l.element.p decimal(4,1), unseen int'}",
            "{'m':{'a':1,'b':2,'a':3},'s':{'d':'2031-5-6','x':1},'l':[{'p':1.25,'q':true}]}",
            "{'l':[{'p':1.3,'q':true}],'m':{'b':2,'a':3},'s':{'d':'2031-05-06','x':1},'unseen':null}"
        );

    [Fact]
    public void A_key_named_like_a_safety_column_gets_a_column_of_its_own() =>
        Expect(
            "{}",
            "{'_corrupt_record':1}\nx",
            "{'_corrupt_record':null,'_corrupt_record_1':1}",
            "{'_corrupt_record':'x','_corrupt_record_1':null}"
        );

    [Fact]
    public void Digits_stay_exact() =>
        Expect(
            "{}",
            "{'id':'123456789012345678901','n':9007199254740993}",
            "{'id':'123456789012345678901','n':9007199254740993}"
        );

    [Fact]
    public void Too_many_columns_and_too_much_nesting_are_refused_by_name_in_any_mode()
    {
        Assert.Matches(
            "limit.*schemaHints",
            FailureOf("{}", string.Join('\n', Enumerable.Range(0, 10_001).Select(i => $"{{'k{i}':1}}")))
        );
        Assert.Matches(
            "line 1: .*128.*limit",
            FailureOf(
                "{'mode':'DROPMALFORMED'}",
                string.Concat(Enumerable.Repeat("{'a':", 129)) + "1" + new string('}', 129)
            )
        );
        Assert.Contains("limit", FailureOf("{}", new string('[', 3_000_000)));
    }

    [Fact]
    public void Wide_sparse_rows_are_decoded_in_parts()
    {
        using JsonBench bench = new JsonBench().Read(
            string.Join('\n', Enumerable.Range(0, 6000).Select(i => $"{{'i':{i},'l':[{{'k{i % 500}':{i}}}]}}"))
        );
        Assert.Equal(
            ["6000 12"],
            DuckDb.Texts($"SELECT count(*) || ' ' || count(*) FILTER (l[1].k7 = i) FROM {bench.Table}")
        );
    }
}
