using System.Text;
using System.Text.RegularExpressions;

namespace HwGen.Hdl;

/// <summary>Hands out the names of one Verilog scope.</summary>
internal sealed partial class Identifiers
{
    // IEEE 1800-2017 annex B, which includes Verilog-2005, then words that Verilator or Icarus also reserve.
    private static readonly HashSet<string> Reserved =
    [
        .. """
            accept_on alias always always_comb always_ff always_latch and assert assign assume automatic before begin bind bins binsof bit
            break buf bufif0 bufif1 byte case casex casez cell chandle checker class clocking cmos config const constraint context continue
            cover covergroup coverpoint cross deassign default defparam design disable dist do edge else end endcase endchecker endclass
            endclocking endconfig endfunction endgenerate endgroup endinterface endmodule endpackage endprimitive endprogram endproperty
            endsequence endspecify endtable endtask enum event eventually expect export extends extern final first_match for force foreach
            forever fork forkjoin function generate genvar global highz0 highz1 if iff ifnone ignore_bins illegal_bins implements implies
            import incdir include initial inout input inside instance int integer interconnect interface intersect join join_any join_none
            large let liblist library local localparam logic longint macromodule matches medium modport module nand negedge nettype new
            nexttime nmos nor noshowcancelled not notif0 notif1 null or output package packed parameter pmos posedge primitive priority
            program property protected pull0 pull1 pulldown pullup pulsestyle_ondetect pulsestyle_onevent pure rand randc randcase
            randsequence rcmos real realtime ref reg reject_on release repeat restrict return rnmos rpmos rtran rtranif0 rtranif1 s_always
            s_eventually s_nexttime s_until s_until_with scalared sequence shortint shortreal showcancelled signed small soft solve specify
            specparam static string strong strong0 strong1 struct super supply0 supply1 sync_accept_on sync_reject_on table tagged task this
            throughout time timeprecision timeunit tran tranif0 tranif1 tri tri0 tri1 triand trior trireg type typedef union unique unique0
            unsigned until until_with untyped use uwire var vectored virtual void wait wait_order wand weak weak0 weak1 while wildcard wire
            with within wor xnor xor
            bool mailbox process semaphore std wone wreal
            """.Split([' ', '\n', '\r'], StringSplitOptions.RemoveEmptyEntries),
    ];

    private readonly HashSet<string> _taken = [];
    private readonly Dictionary<string, int> _repeats = [];

    public static bool IsReserved(string name) => Reserved.Contains(name);

    public static bool IsWellFormed(string name) => name.Length > 0 && char.IsAsciiLetter(name[0]) && name.All(IsNameCharacter);

    /// <summary>The name of a port or parameter. A black box's ports are named as its Verilog has them.</summary>
    public static string OfPort(Signal port) =>
        port.Circuit is BlackBox box
            ? ReferenceEquals(port, box.Clock)
                ? box.ClockPort ?? "$clock"
                : ReferenceEquals(port, box.Reset)
                    ? box.ResetPort ?? "$reset"
                    : port.Name
            : port.HasExactName
                ? port.Name
                : port.Name
                    + port.Kind switch
                    {
                        SignalKind.Input => "_i",
                        SignalKind.Output => "_o",
                        _ => "",
                    };

    public static string OfSignal(Signal signal) =>
        signal.Kind is SignalKind.Register or SignalKind.MemoryRead ? $"{signal.Name}_q" : OfPort(signal);

    /// <summary>The last identifier of a piece of C#, such as <c>var bitCount</c> or <c>_bitCount</c>, as <c>bit_count</c>.</summary>
    public static string FromSource(string source) =>
        WordBoundary().Replace(source[(source.LastIndexOfAny([' ', '.', '@']) + 1)..].TrimStart('_'), "_").ToLowerInvariant();

    /// <summary>Any text as the name of a local parameter.</summary>
    public static string Capitals(string text)
    {
        var name = new StringBuilder(char.IsAsciiLetter(text[0]) ? "" : "E");
        foreach (var character in text)
            name.Append(IsNameCharacter(character) ? char.ToUpperInvariant(character) : '_');
        return name.ToString();
    }

    /// <summary>The wanted name, or if that is reserved or taken, the same with a number.</summary>
    public string Claim(string wanted)
    {
        var name = wanted;
        while (IsReserved(name) || !_taken.Add(name))
            name = $"{wanted}_{_repeats[wanted] = _repeats.GetValueOrDefault(wanted) + 1}";
        return name;
    }

    private static bool IsNameCharacter(char character) => char.IsAsciiLetterOrDigit(character) || character == '_';

    [GeneratedRegex("(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])")]
    private static partial Regex WordBoundary();
}
