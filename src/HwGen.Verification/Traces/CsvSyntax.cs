using System.Globalization;
using CsvHelper;
using CsvHelper.Configuration;
using HwGen.Spec;

namespace HwGen.Verification;

/// <summary>CSV whose header names the columns, in any order. Other columns are ignored.</summary>
internal sealed class CsvSyntax : TraceSyntax
{
    private static readonly (string Role, string[] Names)[] Roles =
    [
        ("address", ["address", "addr", "vaddr", "paddr", "memoryaddress", "memaddr"]),
        ("operation", ["op", "operation", "type", "rw", "access", "accesstype", "kind", "readwrite", "iswrite", "write"]),
        ("processor", ["processor", "proc", "cpu", "core", "thread", "tid", "node", "pid", "p"]),
        ("size", ["size", "bytes", "length", "len", "sizebytes"]),
    ];

    private readonly CsvConfiguration _format;
    private readonly int[] _columns;
    private readonly bool _isDecimal;
    private readonly int _count;

    private CsvSyntax(CsvConfiguration format, string[] names, string place)
    {
        (_format, _count) = (format, names.Length);
        _columns = Array.ConvertAll(Roles, role => names.Index().Where(name => role.Names.Contains(Plain(name.Item))).ToList() switch
            {
                [] => -1,
                [var only] => only.Index,
                var several => throw new InputException(
                    $"{place}: the columns {InputException.Quote(several[0].Item)} and {InputException.Quote(several[1].Item)} could both be the {role.Role}. Rename one."
                ),
            });
        _isDecimal = names[_columns[0]].Contains("dec", StringComparison.OrdinalIgnoreCase);
        if (_columns[1] < 0)
        {
            throw new InputException(
                $"{place}: no column says whether an access reads or writes. Name it one of: {string.Join(", ", Roles[1].Names)}."
            );
        }
    }

    /// <summary>Null unless one of the line's cells names the address, and there are others.</summary>
    public static CsvSyntax? FromHeader(string line, string place) =>
        ",;\t| "
            .Select(delimiter => new CsvConfiguration(CultureInfo.InvariantCulture)
            {
                Delimiter = $"{delimiter}",
                TrimOptions = TrimOptions.Trim,
                BadDataFound = null,
            })
            .Select(format => (Format: format, Names: Cells(line, format)))
            .Where(header =>
                header.Names.Length > 1
                && header.Names.Any(name => Roles[0].Names.Contains(Plain(name)))
                && (header.Format.Delimiter != " " || header.Names.All(name => Roles.Any(role => role.Names.Contains(Plain(name)))))
            )
            .Select(header => new CsvSyntax(header.Format, header.Names, place))
            .FirstOrDefault();

    public override string? Parse(string line, out TraceRecord record)
    {
        record = default;
        var cells = Cells(line, _format);
        if (cells.Length <= _columns.Max() || cells.Skip(_count).Any(cell => cell.Length > 0 && cell[0] != '#'))
            return $"there are {cells.Length} cells, but the header has {_count}. Give each row a cell for each column, on one line.";
        var (text, kind, processor, size) = (cells[_columns[0]], cells[_columns[1]], 0, 0);
        if (
            (
                OpOf(kind)
                ?? kind.ToUpperInvariant() switch
                {
                    "0" or "FALSE" => TraceOp.Read,
                    "1" or "TRUE" => TraceOp.Write,
                    "M" or "RMW" => TraceOp.Modify,
                    _ => null,
                }
            )
            is not { } op
        )
        {
            return $"{InputException.Quote(kind)} is not r or w. Write r, w, read, write, load, store, 0 or 1.";
        }

        if (_columns[2] >= 0 && !IsProcessor(cells[_columns[2]], out processor))
            return $"{InputException.Quote(cells[_columns[2]])} is not a processor's number. Number them from 0.";
        ulong address;
        var problem =
            !_isDecimal ? ParseAddress(text, out address)
            : ulong.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out address) ? null
            : $"{InputException.Quote(text)} is not a decimal address, as the header says. Write only digits.";
        problem ??= _columns[3] < 0 ? null : ParseSize(cells[_columns[3]], isHex: false, out size);
        record = new(_columns[2] < 0 ? null : processor, op, address, size);
        return problem;
    }

    /// <summary>Without case, punctuation and endings such as "(hex)" or "_id".</summary>
    private static string Plain(string name)
    {
        var letters = string.Concat(name.Where(char.IsAsciiLetter)).ToLowerInvariant();
        string[] endings = ["hex", "decimal", "dec", "id"];
        return
            Array.Find(endings, ending => letters.Length > ending.Length + 1 && letters.EndsWith(ending, StringComparison.Ordinal))
                is { } found
            ? letters[..^found.Length]
            : letters;
    }

    /// <summary>Most lines have no quotes, and a parser for each would be slow.</summary>
    private static string[] Cells(string line, CsvConfiguration format)
    {
        if (!line.Contains('"', StringComparison.Ordinal))
        {
            return line.Split(
                format.Delimiter,
                StringSplitOptions.TrimEntries | (format.Delimiter == " " ? StringSplitOptions.RemoveEmptyEntries : 0)
            );
        }

        using var parser = new CsvParser(new StringReader(line), format with { BufferSize = line.Length + 1, ProcessFieldBufferSize = 64 });
        return parser.Read() ? parser.Record! : [];
    }
}
