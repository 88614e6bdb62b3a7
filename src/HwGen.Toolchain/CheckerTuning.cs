namespace HwGen.Toolchain;

/// <summary>
/// Makes the C that Rumur writes quicker to compile and several times quicker to run, without changing what it computes. A
/// version of Rumur whose C looks different gets only the edits that fit.
/// </summary>
internal static class CheckerTuning
{
    private const string Inline = "inline __attribute__((always_inline))";
    private const string Printer = "static void state_print(const struct state *previous, const struct state *NONNULL s) {";
    private const string Copier = "static void handle_copy(struct handle a, struct handle b) {";

    private const string Inserter = "static bool set_insert(";
    private const string Duplicate = "if (state_eq(s, slot_to_state(c))) {";
    private const string LivenessPass = "static void check_liveness_final(void) {";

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

    /// <summary>
    /// Rumur learns that a state can reach quiet by firing its rules again, on one thread, until nothing changes. With the steps
    /// that led to a known state kept from the search, that is done on pointers. Rumur's own pass still follows and has the last word.
    /// </summary>
    private const string KeptSteps = """
        static struct { struct step { struct state *from; const struct state *to; } *steps; size_t count, room; } kept[THREADS];
        static void keep_step(const struct state *from, const struct state *to) {
          __typeof__(&kept[0]) own = &kept[thread_id];
          if (from == NULL || from == to) return;
          if (own->count == own->room) {
            own->room = 2 * own->room + 1024;
            own->steps = realloc(own->steps, own->room * sizeof(struct step));
            if (own->steps == NULL) oom();
          }
          own->steps[own->count++] = (struct step){(struct state *)from, to};
        }

        """;

    private const string LearningFromKeptSteps = """
        for (unsigned long learned = 1; learned > 0;) {
          learned = 0;
          for (size_t thread = 0; thread < THREADS; thread++)
            for (size_t i = kept[thread].count; i-- > 0;)
              learned += learn_liveness(kept[thread].steps[i].from, kept[thread].steps[i].to);
        }
        """;

    private static readonly string[] Inlined =
    [
        "state_handle(const",
        "handle_narrow(struct",
        "handle_index(const",
        "handle_read(const",
        "handle_write(const",
    ];

    /// <summary>These depend on each other, so they are made only if each has exactly one place.</summary>
    public static IReadOnlyList<(string Old, string New)> Edits { get; } =
    [
        ("static raw_value_t handle_read_raw(", $"{ShortFields}static {Inline} raw_value_t handle_read_raw("),
        ("static void handle_write_raw(", $"static {Inline} void handle_write_raw("),
        (Copier, $"{Copier} copy_by_bytes(a, b); return;"),
        (Inserter, KeptSteps + Inserter),
        (Duplicate, $"{Duplicate} keep_step(state_previous_get(s), slot_to_state(c));"),
        (LivenessPass, LivenessPass + LearningFromKeptSteps),
        .. Inlined.Select(start => ($"\n{start} ", $"\n{Inline} {start} ")),
    ];

    /// <summary>
    /// One thread searches strictly by depth. So a fault among the first states is always the same, with its shortest trace.
    /// Unlike the other edits, this one has a place in every rule and needs none of the rest.
    /// </summary>
    public static (string Old, string New) LateThreads { get; } = ("phase == WARMUP &&", "phase == WARMUP && seen_count > 20000 &&");

    public static string Apply(string source)
    {
        // A trace is read from its rules alone, and the code that prints states is most of what there is to compile.
        var start = source.IndexOf(Printer, StringComparison.Ordinal);
        var end = source.IndexOf("\nstatic ", start + 1, StringComparison.Ordinal);
        source = start < 0 || end < 0 ? source : $"{source[..start]}{Printer}}}{source[end..]}";
        source = source.Replace(LateThreads.Old, LateThreads.New, StringComparison.Ordinal);
        return Edits.All(edit => source.AsSpan().Count(edit.Old) == 1)
            ? Edits.Aggregate(source, (text, edit) => text.Replace(edit.Old, edit.New, StringComparison.Ordinal))
            : source;
    }
}
