using System.Text.Json;
using SahFast.Cli.Tests.Commands;

namespace SahFast.Cli.Tests.Research;

public class QuantizerCommandTests : CommandTest
{
    [Theory]
    [InlineData("euclidean")]
    [InlineData("cosine")]
    [InlineData("dot")]
    public void Eval_MeasuresWhatSearchReturns(string metric)
    {
        string items = SaveRandom("items.npy", 1500, Dimension);
        string index = Make("i.sahx", "index", items, "--metric", metric, "--cells", "16", "--bits", "24", "--keep-vectors");
        long[][] Ids(params string[] options) => [.. Run.Succeeds(["search", index, Vectors, "--json", .. options]).JsonLines
            .Select(line => HitsOf(line).Select(hit => hit.Id).ToArray())];
        long[][] truth = Ids("--shortlist", "1500");

        string[][] settings = [["--score", "decoded"], ["--score", "decoded", "--probes", "2"], ["--probes", "3", "--shortlist", "15"]];
        foreach (string[] options in settings)
        {
            double searched = Ids(options).Zip(truth, (found, wanted) => found.Intersect(wanted).Count() / 10.0).Average();
            JsonElement result = Run.Succeeds(["eval", index, Vectors, "--truth", "nearest:10", "--json", .. options]).JsonLines[0];
            Assert.InRange(searched, 0.1, 0.9);
            Assert.Equal(searched, result.GetProperty("recall").GetProperty("10").GetDouble(), 0.002);
        }
    }

    [Fact]
    public void Eval_RereadsTheInputAndTakesDistractors()
    {
        string index = Make("i.sahx", "index", Vectors, "--method", "rbq", "--bits", "96");
        JsonElement own = Run.Succeeds("eval", index, "--truth", "nearest:5", "--json").JsonLines[0];
        Assert.Equal("decoded", own.GetProperty("score").GetString());
        Assert.InRange(own.GetProperty("map").GetDouble(), 0.7, 1);

        string labels = "labels:" + SaveLines("labels.txt", Enumerable.Range(0, Count).Select(row => row % 4));
        Run joined = Run.Succeeds("eval", index, "--truth", labels, "--distractors", SaveRandom("more.npy", 30, Dimension), "--json");
        Assert.Equal(Count + 30, joined.JsonLines[0].GetProperty("items").GetInt32());
        Run.Sahfast("eval", index, "--truth", labels, "--items", SaveRandom("other.npy", Count, Dimension)).FailsWith(1, "does not hold");
        Run.Sahfast("eval", index, "--truth", labels, "--score", "hamming").FailsWith(1, "only the decoded and exact");
    }

    [Fact]
    public void Compare_RanksByTheMetric()
    {
        JsonElement[] rows =
            Run.Succeeds("compare", Vectors, "--metric", "dot", "--truth", "nearest:5", "--bits", "96", "--seeds", "1", "--json").JsonLines;
        Assert.Equal(["rbq", "uncompressed"], rows.Select(row => row.GetProperty("method").GetString()));
        Assert.InRange(rows[0].GetProperty("map").GetDouble(), 0.7, 1);
        Assert.Equal(1, rows[1].GetProperty("map").GetDouble(), 1e-6);
    }

    [Fact]
    public void WhatOnlyOneKindOfModelHas_IsRefused()
    {
        string model = Make("m.sahm", "train", Vectors, "--cells", "4");
        Run.Sahfast("encode", Vectors, "--model", model, "-o", Folder["c.npy"]).FailsWith(1, "without their cell");
        Run.Sahfast("train", Vectors, "--method", "itq", "--metric", "dot", "-o", model).FailsWith(2, "--metric", "rbq");
        Run.Sahfast("compare", Vectors, "--truth", "nearest:5", "--methods", "rba,rbq", "--metric", "dot").FailsWith(2, "--metric");
        Run.Sahfast("eval", Make("i.sahx", "index", Vectors), "--truth", "nearest:5", "--probes", "2").FailsWith(2, "--probes", "cells");
    }
}
