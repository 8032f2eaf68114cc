// One seed for every property, so that a failure repeats.
[assembly: Properties(Replay = "20170721,1041", MaxTest = 60, QuietOnSuccess = true)]
