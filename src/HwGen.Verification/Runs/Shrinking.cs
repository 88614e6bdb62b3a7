namespace HwGen.Verification;

internal static class Shrinking
{
    /// <summary>Drops ever smaller runs of items for as long as the rest still fails, until no single item can go.</summary>
    public static List<T> Minimize<T>(List<T> items, Func<List<T>, bool> fails)
    {
        for (var size = Math.Max(items.Count / 2, 1); ; size = Math.Max(size / 2, 1))
        {
            var before = items.Count;
            for (var start = 0; start < items.Count;)
            {
                List<T> rest = [.. items.Take(start), .. items.Skip(start + size)];
                if (rest.Count > 0 && fails(rest))
                    items = rest;
                else
                    start += size;
            }

            if (size == 1 && items.Count == before)
                return items;
        }
    }
}
