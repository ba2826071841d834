from qgis.core import QgsApplication


def test_the_provider_is_registered(run):
    assert QgsApplication.processingRegistry().providerById("headrace").name() == "Headrace"
