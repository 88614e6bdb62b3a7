namespace HwGen.Spec;

/// <summary>Lets the first bytes of any stream, a pipe too, be looked at before they are read.</summary>
internal sealed class PeekedStream : Stream
{
    private readonly Stream _inner;
    private ReadOnlyMemory<byte> _unread;

    public PeekedStream(Stream inner)
    {
        var start = new byte[512];
        _unread = Start = start[..inner.ReadAtLeast(start, start.Length, throwOnEndOfStream: false)];
        _inner = inner;
    }

    public byte[] Start { get; }

    /// <summary>Told how many bytes each read gives.</summary>
    public Action<int>? Counted { get; init; }

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position
    {
        get => throw new NotSupportedException();
        set => throw new NotSupportedException();
    }

    public override int Read(byte[] buffer, int offset, int count)
    {
        var given = Math.Min(count, _unread.Length);
        _unread[..given].CopyTo(buffer.AsMemory(offset));
        _unread = _unread[given..];
        given = given > 0 ? given : _inner.Read(buffer, offset, count);
        Counted?.Invoke(given);
        return given;
    }

    public override void Flush() { }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        if (disposing)
            _inner.Dispose();
        base.Dispose(disposing);
    }
}
