namespace SahFast.Words;

/// <summary>The language whose endings are cut from words, so that "connected" finds "connections".</summary>
public enum Language
{
    /// <summary>Words keep their endings. It suits any language.</summary>
    None,

    /// <summary>Martin Porter's second English stemmer.</summary>
    English,
}
