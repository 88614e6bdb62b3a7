using HwGen.Spec;

namespace HwGen.Verification;

/// <summary>Reads a trace in any of the formats: one file for all processors, or one each.</summary>
internal static class TraceReader
{
    /// <summary>Blank lines and comments without end would be a bomb too.</summary>
    private const int MostBlankCharacters = 1 << 22;

    /// <summary>At the start of a line they would pass for comments.</summary>
    private static readonly string[] SpreadsheetErrors = ["#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"];

    /// <summary>The records in file order: shared files one after another, and processors' own files taking turns access by access.</summary>
    public static IEnumerable<TraceRecord> Read(IEnumerable<string> paths, int processors, TraceFormat? format = null)
    {
        List<IDisposable> opened = [];
        try
        {
            var files = TraceFile.Expand(paths, opened);
            var readers = files.ConvertAll(file => ReadFile(file, processors, format).GetEnumerator());
            opened.InsertRange(0, readers);
            var open = readers.Index().Where(file => Advance(file.Item, files[file.Index])).ToList();
            if (open.Count == 0)
                throw new InputException($"{files[0].Name}: the trace has no accesses. {TraceSyntax.Forms}");
            var isShared = open[0].Item.Current.Processor is not null;
            if (open.Find(file => file.Item.Current.Processor is null == isShared) is (var other, not null))
            {
                throw new InputException(
                    $"{files[other].Name}: only one of this file and {files[open[0].Index].Name} has processor numbers. Give files of one form."
                );
            }

            if (!isShared && files.Count > processors)
            {
                throw new InputException(
                    $"{files[processors].Name}: there are {files.Count} trace files, one per processor, but the system has {processors}. Add --set system.nodes={files.Count}."
                );
            }

            for (var turn = 0; open.Count > 0; turn = turn < open.Count ? turn : 0)
            {
                var (file, reader) = open[turn];
                var record = reader.Current;
                yield return record with
                {
                    Processor = record.Processor ?? file,
                };
                if (!Advance(reader, files[file]))
                    open.RemoveAt(turn);
                else if (!isShared && record.Op != TraceOp.Idle)
                    turn++;
            }
        }
        finally
        {
            opened.ForEach(resource => resource.Dispose());
        }
    }

    private static bool Advance(IEnumerator<TraceRecord> reader, TraceFile file)
    {
        try
        {
            return reader.MoveNext();
        }
        catch (InvalidDataException)
        {
            throw new InputException(
                $"{file.Name}: this file cannot be unpacked; it is damaged or cut short, or packed by a rare method. Fetch or make it again."
            );
        }
    }

    private static IEnumerable<(int Number, string Text)> LinesOf(TraceFile file)
    {
        var blank = 0;
        foreach (var line in TextInput.Lines(file.Name, file.Open))
        {
            if (
                line.Text is ['#', ..]
                && Array.Find(SpreadsheetErrors, error => line.Text.StartsWith(error, StringComparison.Ordinal)) is { } lost
            )
            {
                throw new InputException(
                    $"{file.Name}:{line.Number}: a spreadsheet has written {lost} in place of a value. Mend the cell, and export it again."
                );
            }

            blank = TraceSyntax.IsBlank(line.Text) ? blank + line.Text.Length + 1 : 0;
            if (blank > MostBlankCharacters)
            {
                throw new InputException(
                    $"{file.Name}:{line.Number}: there has been nothing but blank lines and comments for {Sizes.Format(MostBlankCharacters)}. Check that this is a trace."
                );
            }

            if (blank == 0)
                yield return line;
        }
    }

    private static IEnumerable<TraceRecord> ReadFile(TraceFile file, int processors, TraceFormat? format)
    {
        using var lines = LinesOf(file).GetEnumerator();
        IEnumerable<(int Number, string Text)> Rest()
        {
            while (lines.MoveNext())
                yield return lines.Current;
        }

        var start = Rest().Take(TraceRecognizer.LinesLookedAt).ToList();
        var (syntax, skipped) = TraceRecognizer.Recognize(file.Name, start, format);
        bool? hasProcessors = null;
        foreach (var (number, line) in start.Skip(skipped).Concat(Rest()))
        {
            var problem = syntax.Parse(line, out var record);
            if (problem is null && record.Op == TraceOp.Other)
                continue;
            problem ??= record.Processor switch
            {
                var processor when (hasProcessors ??= processor is not null) == processor is null =>
                    $"only some lines of this file have a processor number. {TraceSyntax.Forms}",
                { } processor when processor >= processors =>
                    $"there is no processor {processor} in a system of {processors}. Number processors from 0, or add --set system.nodes={processor + 1L}.",
                _ => record.Size > 0 && record.Address + (ulong)(record.Size - 1) < record.Address
                    ? "the access runs past the highest address. Shorten it."
                    : null,
            };
            yield return problem is null
                ? record
                : throw new InputException($"{file.Name}:{number}: in {InputException.Quote(line.Trim())}, {problem}");
        }
    }
}
