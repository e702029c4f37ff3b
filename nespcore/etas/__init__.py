"""The space–time ETAS model: fitting, stochastic declustering and simulation."""
