"""The bivariate frequency–magnitude–interevent time (F-M-T) distribution and its fit."""
