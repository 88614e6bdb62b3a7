return await HwGen.Cli.CommandLine.RunAsync(args);
