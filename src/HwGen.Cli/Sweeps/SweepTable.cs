using System.Globalization;
using CsvHelper;
using CsvHelper.Configuration;
using HwGen.Spec;

namespace HwGen.Cli;

/// <summary>A sweep's results as text, CSV and JSON.</summary>
internal sealed class SweepTable(List<string> keys, List<(SweepPoint Point, PointResult Result)> points)
{
    public const string CsvMark = "point,status,";

    public List<string> Keys => keys;

    public List<(SweepPoint Point, PointResult Result)> Points => points;

    /// <summary>Those that some point has.</summary>
    public List<Metric> Metrics { get; } =
    [.. Metric.All.Where(metric => points.Exists(point => point.Result.Figures.ContainsKey(metric.Key)))];

    public string[] Headings => [.. keys, .. Metrics.Select(metric => metric.Title), "status"];

    public List<string[]> Rows =>
        points.ConvertAll(
            string[] (point) =>
                [
                    .. point.Point.Settings.Values,
                    .. Metrics.Select(metric =>
                        point.Result.Figures.TryGetValue(metric.Key, out var value)
                            ? value.ToString(metric.Format, CultureInfo.InvariantCulture)
                            : ""
                    ),
                    Section.Format(point.Result.Status),
                ]
        );

    public IEnumerable<string> Errors =>
        points.Where(point => point.Result.Error is not null).Select(point => $"{point.Point}: {point.Result.Error}");

    public void Write(TextWriter output)
    {
        var lines = Rows.Prepend(Headings).Select(cells => Array.ConvertAll(cells, InputException.Printable)).ToList();
        var widths = lines[0].Select((_, column) => lines.Max(cells => cells[column].Length)).ToList();
        foreach (var cells in lines)
        {
            output.WriteLine(
                string.Join(
                        "  ",
                        cells.Select(
                            (cell, column) =>
                                column < keys.Count || column == cells.Length - 1
                                    ? cell.PadRight(widths[column])
                                    : cell.PadLeft(widths[column])
                        )
                    )
                    .TrimEnd()
            );
        }

        foreach (var error in Errors)
            output.WriteLine($"\n{InputException.Printable(error)}");
    }

    public object ToJson() =>
        new
        {
            Passed = points.TrueForAll(point => point.Result.Status is PointStatus.Passed or PointStatus.Invalid),
            Points = points.Select(point => new OrderedDictionary<string, object?>([
                new("point", point.Point.Number),
                new("settings", point.Point.Settings),
                new("status", Section.Format(point.Result.Status)),
                new("error", point.Result.Error),
                .. point.Result.Figures.Select(figure => KeyValuePair.Create(figure.Key, (object?)figure.Value)),
            ])),
        };

    /// <summary>A cell that a spreadsheet would take for a formula gets an apostrophe before it.</summary>
    public string ToCsv()
    {
        using var text = new StringWriter();
        using var csv = new CsvWriter(
            text,
            new CsvConfiguration(CultureInfo.InvariantCulture)
            {
                NewLine = "\n",
                InjectionOptions = InjectionOptions.Escape,
                ShouldQuote = cell => cell.Field?.Any(letter => letter is ',' or ';' or '"' || char.IsControl(letter)) == true,
            }
        );
        void Add(params IEnumerable<object?> cells)
        {
            foreach (var cell in cells)
                csv.WriteField(Convert.ToString(cell, CultureInfo.InvariantCulture));
            csv.NextRecord();
        }

        Add(["point", "status", .. keys, .. Metrics.Select(metric => metric.Key), "error"]);
        foreach (var (point, result) in points)
        {
            Add([
                point.Number,
                Section.Format(result.Status),
                .. point.Settings.Values,
                .. Metrics.Select(metric => result.Figures.TryGetValue(metric.Key, out var value) ? value : (double?)null),
                result.Error,
            ]);
        }

        csv.Flush();
        return text.ToString();
    }
}
