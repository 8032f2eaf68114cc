namespace SahFast.Words;

/// <summary>What a character does in a word, after the Word_Break property of Unicode's annex 29.</summary>
internal enum CharacterKind : byte
{
    Other,
    Letter,
    Digit,

    /// <summary>Belongs to a word only between two letters.</summary>
    MidLetter,

    /// <summary>Only between two digits.</summary>
    MidDigit,

    MidBoth,
    Connector,

    /// <summary>Part of the character before it.</summary>
    Mark,

    /// <summary>Of a script without spaces: kana, Thai and its neighbours; and Hangul, which attaches its particles.</summary>
    Paired,

    /// <summary>Paired, and often a word by itself.</summary>
    Ideograph,

    /// <summary>Stands for other characters, or for none.</summary>
    Folded,
}
