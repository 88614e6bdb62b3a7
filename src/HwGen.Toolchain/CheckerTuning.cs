namespace HwGen.Toolchain;

/// <summary>
/// Makes the C that Rumur writes quicker to compile and several times quicker to run, without changing what it computes. A
/// version of Rumur whose C looks different is compiled as it is.
/// </summary>
internal static class CheckerTuning
{
    private const string Inline = "inline __attribute__((always_inline))";
    private const string Printer = "static void state_print(const struct state *previous, const struct state *NONNULL s) {";
    private const string Copier = "static void handle_copy(struct handle a, struct handle b) {";

    /// <summary>Nearly every field of our models has a few bits, and its place is known once these are inlined.</summary>
    private const string ShortFields = $$"""
        static {{Inline}} uint64_t short_read(struct handle h) {
          if (h.width == 0 || h.width > 8) return read_raw(h);
          const uint8_t *p = h.base + h.offset / 8;
          unsigned shift = h.offset % 8, bits = p[0] | p[shift + h.width > 8] << 8;
          return bits >> shift & ((1u << h.width) - 1);
        }
        static {{Inline}} void short_write(struct handle h, uint64_t v) {
          if (h.width == 0 || h.width > 8) { write_raw(h, v); return; }
          uint8_t *p = h.base + h.offset / 8;
          unsigned shift = h.offset % 8, mask = ((1u << h.width) - 1) << shift, bits = (unsigned)v << shift & mask;
          p[0] = (p[0] & ~mask) | bits;
          if (mask >> 8) p[1] = (p[1] & ~(mask >> 8)) | bits >> 8;
        }
        static void copy_by_bytes(struct handle to, struct handle from) {
          for (size_t i = 0; i < to.width; i += 8) {
            size_t width = to.width - i < 8 ? to.width - i : 8;
            short_write((struct handle){to.base, to.offset + i, width}, short_read((struct handle){from.base, from.offset + i, width}));
          }
        }
        #define read_raw short_read
        #define write_raw short_write

        """;

    private static readonly string[] Inlined = ["state_handle", "handle_narrow", "handle_index", "handle_read", "handle_write"];

    public static IReadOnlyList<(string Old, string New)> Edits { get; } =
    [
        ("static raw_value_t handle_read_raw(", $"{ShortFields}static {Inline} raw_value_t handle_read_raw("),
        ("static void handle_write_raw(", $"static {Inline} void handle_write_raw("),
        (Copier, $"{Copier} copy_by_bytes(a, b); return;"),
        .. Inlined.Select(name => ($"\n{name}(", $"\n{Inline} {name}(")),
    ];

    public static string Apply(string source)
    {
        // A trace is read from its rules alone, and the code that prints states is most of what there is to compile.
        var start = source.IndexOf(Printer, StringComparison.Ordinal);
        var end = source.IndexOf("\nstatic ", start + 1, StringComparison.Ordinal);
        source = start < 0 || end < 0 ? source : $"{source[..start]}{Printer}}}{source[end..]}";
        return Edits.All(edit => source.AsSpan().Count(edit.Old) == 1)
            ? Edits.Aggregate(source, (text, edit) => text.Replace(edit.Old, edit.New, StringComparison.Ordinal))
            : source;
    }
}
