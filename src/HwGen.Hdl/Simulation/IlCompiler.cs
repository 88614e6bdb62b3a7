using System.Numerics;
using System.Reflection.Emit;

namespace HwGen.Hdl;

/// <summary>Straight-line code over the state, given by its first slot.</summary>
internal delegate void StateCode(ref ulong state);

/// <summary>
/// Compiles a flat design to IL. A word with one reader is computed where it is read, so the side of a multiplexer that is
/// not chosen costs nothing; any other is computed once per cycle into a slot of its own.
/// </summary>
internal sealed class IlCompiler
{
    /// <summary>The JIT stops optimizing methods that are much larger.</summary>
    private const int WordsPerMethod = 600;
    private const int DeepestExpression = 40;

    private readonly Dictionary<Word, int> _slots = [];
    private readonly List<DynamicMethod> _methods = [];
    private ILGenerator _il = null!;
    private int _wordsInMethod = WordsPerMethod;

    /// <param name="design">The design, with everything that it needs already required.</param>
    /// <param name="watched">Words that must be in a slot after settling.</param>
    public IlCompiler(FlatDesign design, IEnumerable<Word> watched)
    {
        SlotCount = design.SlotCount;
        HashSet<Word> kept = [.. watched, .. design.Writes.SelectMany(write => new[] { write.Enable, write.Slot, write.Data })];
        var nexts = design.Registers.ConvertAll(register => register.Next);
        var order = Graph.PostOrder(kept.Concat(nexts), word => ((Word)word).Operands).Cast<Word>().ToList();
        var readers = order.SelectMany(word => word.Operands).Concat(nexts).CountBy(word => word).ToDictionary();

        Dictionary<Word, int> depths = [];
        foreach (var word in order)
        {
            var depth = 1 + word.Operands.Select(operand => depths.GetValueOrDefault(operand)).DefaultIfEmpty().Max();
            if (word.Op == WordOp.State)
                _slots[word] = (int)word.Number;
            else if (kept.Contains(word) || (!word.IsConstant && (readers[word] > 1 || depth > DeepestExpression)))
                _slots[word] = Store(SlotCount++, word);
            else
                depths[word] = depth;
        }

        // Next values get slots of their own, so that registers can then be updated in any order.
        var firstNext = SlotCount;
        nexts.ForEach(next => Store(SlotCount++, next));
        Settle = Finish();

        foreach (var write in design.Writes)
            StoreIfEnabled(write);
        foreach (var (i, register) in design.Registers.Index())
            Store((int)register.State.Number, new(WordOp.State, (ulong)(firstNext + i), [], ulong.MaxValue));
        Edge = Finish();
    }

    public int SlotCount { get; private set; }

    /// <summary>Computes the watched words and the next state, and changes neither registers nor memories.</summary>
    public StateCode[] Settle { get; }

    /// <summary>Takes the clock edge; it must follow <see cref="Settle"/>.</summary>
    public StateCode[] Edge { get; }

    public int SlotOf(Word word) => _slots[word];

    private StateCode[] Finish()
    {
        _methods.ForEach(method => method.GetILGenerator().Emit(OpCodes.Ret));

        // Making a delegate runs the JIT, which is most of the time to start.
        StateCode[] code = [.. _methods.AsParallel().AsOrdered().Select(method => method.CreateDelegate<StateCode>())];
        _methods.Clear();
        _wordsInMethod = WordsPerMethod;
        return code;
    }

    private void BeginStatement()
    {
        if (_wordsInMethod < WordsPerMethod)
            return;
        _methods.Add(new("cycle", null, [typeof(ulong).MakeByRefType()], typeof(IlCompiler).Module, skipVisibility: true));
        (_il, _wordsInMethod) = (_methods[^1].GetILGenerator(), 0);
    }

    private int Store(int slot, Word word)
    {
        BeginStatement();
        PushAddress(slot);
        Push(word);
        _il.Emit(OpCodes.Stind_I8);
        return slot;
    }

    private void StoreIfEnabled(MemoryWrite write)
    {
        BeginStatement();
        var skip = _il.DefineLabel();
        Push(write.Enable);
        _il.Emit(OpCodes.Brfalse, skip);
        PushAddress(write.Slot);
        Push(write.Data);
        _il.Emit(OpCodes.Stind_I8);
        _il.MarkLabel(skip);
    }

    private void PushAddress(int slot)
    {
        _il.Emit(OpCodes.Ldarg_0);
        _il.Emit(OpCodes.Ldc_I8, slot * 8L);
        _il.Emit(OpCodes.Conv_I);
        _il.Emit(OpCodes.Add);
    }

    private void PushAddress(Word slot)
    {
        _il.Emit(OpCodes.Ldarg_0);
        Push(slot);
        _il.Emit(OpCodes.Ldc_I4_3);
        _il.Emit(OpCodes.Shl);
        _il.Emit(OpCodes.Conv_I);
        _il.Emit(OpCodes.Add);
    }

    private void Push(Word word)
    {
        _wordsInMethod++;
        if (word.IsConstant)
        {
            _il.Emit(OpCodes.Ldc_I8, (long)word.Number);
        }
        else if (_slots.TryGetValue(word, out var slot) || word.Op is WordOp.State or WordOp.Load)
        {
            if (word.Op == WordOp.Load && !_slots.ContainsKey(word))
                PushAddress(word.Operands[0]);
            else
                PushAddress(word.Op == WordOp.State ? (int)word.Number : slot);
            _il.Emit(OpCodes.Ldind_I8);
        }
        else if (word.Op == WordOp.Mux)
        {
            PushMux(word.Operands);
        }
        else
        {
            Array.ForEach(word.Operands, Push);
            Operate(word.Op);
        }
    }

    private void PushMux(Word[] operands)
    {
        var (otherwise, done) = (_il.DefineLabel(), _il.DefineLabel());
        Push(operands[0]);
        _il.Emit(OpCodes.Brfalse, otherwise);
        Push(operands[1]);
        _il.Emit(OpCodes.Br, done);
        _il.MarkLabel(otherwise);
        Push(operands[2]);
        _il.MarkLabel(done);
    }

    private void Operate(WordOp op)
    {
        if (op is WordOp.ShiftLeft or WordOp.ShiftRight)
            _il.Emit(OpCodes.Conv_I4);
        if (op is WordOp.PopCount or WordOp.MultiplyHigh)
        {
            _il.Emit(
                OpCodes.Call,
                op == WordOp.PopCount
                    ? ((Func<ulong, int>)BitOperations.PopCount).Method
                    : ((Func<ulong, ulong, ulong>)WordGraph.MultiplyHigh).Method
            );
        }
        else
        {
            _il.Emit(
                op switch
                {
                    WordOp.And => OpCodes.And,
                    WordOp.Or => OpCodes.Or,
                    WordOp.Xor => OpCodes.Xor,
                    WordOp.Add => OpCodes.Add,
                    WordOp.Subtract => OpCodes.Sub,
                    WordOp.Multiply => OpCodes.Mul,
                    WordOp.ShiftLeft => OpCodes.Shl,
                    WordOp.ShiftRight => OpCodes.Shr_Un,
                    WordOp.Equal => OpCodes.Ceq,
                    _ => OpCodes.Clt_Un,
                }
            );
        }

        if (op is WordOp.Equal or WordOp.Less or WordOp.PopCount)
            _il.Emit(OpCodes.Conv_U8);
    }
}
