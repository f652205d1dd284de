<?xml version="1.0" encoding="UTF-8"?>
<ChasteParameters xmlns="https://chaste.comlab.ox.ac.uk/nss/parameters/2017_1">
  <Simulation>
    <SpaceDimension>2</SpaceDimension>
    <SimulationDuration unit="ms">25</SimulationDuration>
    <Domain>Bi</Domain>
    <Mesh unit="cm"><Sheet x="0.4" y="0.1" inter_node_space="0.02"/></Mesh>
    <IonicModels>
      <Default><Hardcoded>LuoRudyIBackwardEuler</Hardcoded></Default>
      <Region>
        <IonicModel><Hardcoded>tenTusscher2006BackwardEuler</Hardcoded></IonicModel>
        <Location unit="cm">
          <Cuboid><LowerCoordinates x="0.3" y="0" z="5"/><UpperCoordinates x="0.4" y="0.1" z="6"/></Cuboid>
        </Location>
      </Region>
    </IonicModels>
    <Stimuli>
      <Stimulus>
        <Strength unit="uA/cm^3">-80000</Strength>
        <Duration unit="ms">2</Duration>
        <Delay unit="ms">1</Delay>
        <Period unit="ms">10</Period>
        <StopTime unit="ms">15</StopTime>
        <Location unit="cm"><Ellipsoid><Centre x="0" y="0" z="0"/><Radii x="0.1" y="0.1" z="0.1"/></Ellipsoid></Location>
      </Stimulus>
    </Stimuli>
  </Simulation>
  <Physiological>
    <IntracellularConductivities longi="3" trans="1" normal="1" unit="mS/cm"/>
    <ExtracellularConductivities longi="6" trans="1" normal="1" unit="mS/cm"/>
    <SurfaceAreaToVolumeRatio unit="1/cm">2000</SurfaceAreaToVolumeRatio>
  </Physiological>
  <Numerical><TimeSteps ode="0.01" pde="0.02" printing="1" unit="ms"/></Numerical>
</ChasteParameters>
