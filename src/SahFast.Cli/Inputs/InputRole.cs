namespace SahFast.Cli.Inputs;

/// <summary>What an input is for, which settles whether an array of two axes is vectors or the features of one image.</summary>
internal enum InputRole
{
    /// <summary>Two axes are vectors wherever the model could take them so.</summary>
    Items,

    /// <summary>As <see cref="Items"/>, with a note where they could be either, since one image is a likely query.</summary>
    Queries,

    /// <summary>The items are to be pooled, so two axes are one set.</summary>
    Sets,
}
